"""Analyses, hints, pictures and patterns."""
