"""The types of platform administration."""
