"""The mutations of cohorts."""

from types import ModuleType

MODULES: list[ModuleType] = []
