"""Uploading, attaching, showing and sweeping files."""
