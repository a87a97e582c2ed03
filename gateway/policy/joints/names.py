"""Finds the objects that a function's code names."""

import inspect
from collections.abc import Iterator
from types import CodeType, ModuleType
from typing import Any


def named_by(call: Any) -> list[Any]:
    """Its globals, their members where they are modules, and what it closes over."""
    call = inspect.unwrap(call)
    if not inspect.isfunction(call):
        return []
    names = list(_names(call.__code__))
    found = [call.__globals__[name] for name in names if name in call.__globals__]
    for module in [one for one in found if isinstance(one, ModuleType)]:
        found += [vars(module)[name] for name in names if name in vars(module)]
    return found + [cell.cell_contents for cell in call.__closure__ or ()]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
