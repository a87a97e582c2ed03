"""The commands of cards, quizzes, stats and shares."""
