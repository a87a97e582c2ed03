"""Stored users, identities and tokens."""
