"""Team codes, and what can be worked out from a text alone. The word lists are in `words/`."""
