"""The mutations of memberships and billing."""

from types import ModuleType

MODULES: list[ModuleType] = []
