"""The operations of teams and writings."""
