"""The stored data of cards, quizzes, stats and shares."""
