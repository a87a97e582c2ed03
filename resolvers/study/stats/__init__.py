"""Reading a learner's stats, and counting them again."""
