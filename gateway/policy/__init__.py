"""Reads the schema's directives and enforces them, for every executor and transport."""
