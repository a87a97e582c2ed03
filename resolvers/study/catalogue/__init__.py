"""Finding and importing words and kanji."""
