"""Watching a class write. Nothing here writes to Postgres."""
