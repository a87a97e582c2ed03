"""The types of cards, quizzes, stats and shares."""
