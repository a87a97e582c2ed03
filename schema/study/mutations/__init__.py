"""The mutations of cards, quizzes, stats and shares."""

from schema.study.mutations import admin, cards, quizzes, shares

MODULES = [cards, quizzes, shares, admin]
