"""Spaces, members, chat and their events."""
