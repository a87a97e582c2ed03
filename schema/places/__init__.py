"""Guides, places, reviews and their events."""
