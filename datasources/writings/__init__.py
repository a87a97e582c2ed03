"""The stored data of teams and writings."""
