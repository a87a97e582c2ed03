"""The rules of cards, quizzes, stats and shares."""

from permissions.rule import Checks

CHECKS: Checks = {}
