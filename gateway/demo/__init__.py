"""Made-up data for trying Moim."""
