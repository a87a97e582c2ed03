"""Errors, clock, ids, settings and text. Imports no other layer."""
