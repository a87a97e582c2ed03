"""The operations of platform administration."""
