"""Uploaded files: their records, their bytes and their conversion."""
