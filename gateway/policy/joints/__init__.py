"""Checks the joints between layers that mypy cannot see: a field, its source, and its SQL.

What has no annotation passes. A problem is reported only where two declarations disagree.
"""
