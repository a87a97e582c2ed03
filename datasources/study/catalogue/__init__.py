"""The words and kanji that everyone studies from."""
