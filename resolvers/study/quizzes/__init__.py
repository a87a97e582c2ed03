"""Making, marking and archiving quizzes."""
