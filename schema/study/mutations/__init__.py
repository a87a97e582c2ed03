"""The mutations of cards, quizzes, stats and shares."""

from types import ModuleType

MODULES: list[ModuleType] = []
