"""The daily library: a similar pair and an opposite pair."""
