"""Reads tables as people save them: CSV, TSV and xlsx. Shared by every importer."""
