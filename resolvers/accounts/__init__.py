"""Signing in, tokens and profiles."""
