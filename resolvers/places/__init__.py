"""Guides: a circle's shared map of places."""
