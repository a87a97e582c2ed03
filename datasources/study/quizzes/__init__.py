"""Multiple-choice quizzes."""
