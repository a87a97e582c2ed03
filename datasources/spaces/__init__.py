"""Stored spaces, members, parties, messages and events."""
