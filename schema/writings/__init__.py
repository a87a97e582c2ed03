"""The types of teams and writings."""
