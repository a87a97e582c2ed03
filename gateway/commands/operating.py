"""`moim doctor`, `moim backup` and `moim restore`."""
