"""Breaks real servers under load, then checks the history. See docs/faults.md."""
