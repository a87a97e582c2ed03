"""The operations of cards, quizzes, stats and shares."""
