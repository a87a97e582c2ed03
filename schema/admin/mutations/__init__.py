"""The mutations of platform administration."""

from types import ModuleType

MODULES: list[ModuleType] = []
