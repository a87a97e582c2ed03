"""The stored data of platform administration."""
