"""The commands that areas add to `moim`."""
