"""Backups: the rows, files and keys of an installation in one zip file."""
