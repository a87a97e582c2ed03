"""The rules of cards, quizzes, stats and shares."""

from permissions.checks import Rules
from permissions.study import owners

RULES = Rules(owners.CHECKS)
