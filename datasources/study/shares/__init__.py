"""Snapshots that anyone with the link can open."""
