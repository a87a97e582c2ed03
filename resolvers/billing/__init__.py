"""Paying for memberships and plans."""
