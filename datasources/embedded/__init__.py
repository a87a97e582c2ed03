"""Postgres and Valkey run from a data folder."""
