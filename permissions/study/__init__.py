"""The rules of cards, quizzes, stats and shares."""

from permissions.study import owners

CHECKS = owners.CHECKS
