"""The mutations of teams and writings."""

from types import ModuleType

MODULES: list[ModuleType] = []
