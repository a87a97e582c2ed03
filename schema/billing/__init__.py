"""The types of billing."""
