"""The types that areas name. No field need return an entity or an event, so each is listed."""

from collections.abc import Iterator
from importlib import import_module
from pkgutil import walk_packages
from types import ModuleType

from strawberry.types.base import get_object_definition

from core.areas import Areas, parts_of


def implementations(areas: Areas) -> list[type]:
    """The served types that implement an interface."""
    declared = parts_of(areas.served, lambda area: area.types)
    classes = dict.fromkeys(cls for one in declared for cls in _classes(one))
    return [cls for cls in classes if (made := get_object_definition(cls)) and made.interfaces]


def _classes(declared: type | ModuleType) -> Iterator[type]:
    if not isinstance(declared, ModuleType):
        yield declared
        return
    inner = walk_packages(getattr(declared, "__path__", []), f"{declared.__name__}.")
    for module in (declared, *(import_module(one.name) for one in inner)):
        for member in vars(module).values():
            if isinstance(member, type) and member.__module__ == module.__name__:
                yield member
