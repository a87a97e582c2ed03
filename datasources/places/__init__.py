"""Stored guides, members, places, reviews, visits and change requests."""
