"""Japanese words and kanji: what an entry is, and how lists of them are read."""
