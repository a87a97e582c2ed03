"""Finds which columns a getter reads, so that a statement need select no others."""

import dis
import inspect
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from types import FunctionType
from typing import Any

from datasources.table import Table

_ATTRIBUTE = ("LOAD_ATTR", "LOAD_METHOD")


def gives_its_parent(get: Callable[[Any], Any]) -> bool:
    return _path(get) == ()


def attribute_given(get: Callable[[Any], Any]) -> str | None:
    """The attribute's name, if all that the getter does is return it."""
    path = _path(get)
    return path[0] if path and len(path) == 1 else None


@cache
def _path(get: Callable[[Any], Any]) -> tuple[str, ...] | None:
    if not isinstance(get, FunctionType) or get.__code__.co_argcount != 1:
        return None
    first, *rest = _instructions(get)
    loads = first.opname.startswith("LOAD_FAST") and first.argval == get.__code__.co_varnames[0]
    plain = [one.opname for one in rest] == ["LOAD_ATTR"] * (len(rest) - 1) + ["RETURN_VALUE"]
    return tuple(one.argval for one in rest[:-1]) if loads and plain else None


@cache
def columns_read(table: Table[Any], reader: Callable[..., Any] | str) -> tuple[str, ...] | None:
    """For an attribute's name, or a function of the row. None if it may read any column."""
    found: set[str] = set()
    return tuple(sorted(found)) if _follow(table, reader, found, set()) else None


def _follow(table: Table[Any], reader: Any, found: set[str], seen: set[Any]) -> bool:
    if reader in seen:
        return True
    seen.add(reader)
    if isinstance(reader, str):
        name = table.group if reader == "group_id" else reader
        if name in table.column_names:
            found.add(name)
            return True
        member = inspect.getattr_static(table.row, name, None)
        reader = member.fget if isinstance(member, property) else member
    names = _attributes_read(reader) if isinstance(reader, FunctionType) else None
    return names is not None and all(_follow(table, name, found, seen) for name in names)


def _attributes_read(function: FunctionType) -> list[str] | None:
    """Those of its first parameter. None if that is used in any other way, such as passed on."""
    code = function.__code__
    if not code.co_argcount or (row := code.co_varnames[0]) in code.co_cellvars:
        return None
    names, steps = [], _instructions(function)
    for step, following in pairwise(steps):
        # Newer Pythons have instructions that name two variables at once.
        variables = step.argval if isinstance(step.argval, tuple) else (step.argval,)
        if "FAST" not in step.opname or row not in variables:
            continue
        loads_last = "LOAD_FAST" in step.opname and row not in variables[:-1]
        if not loads_last or following.opname not in _ATTRIBUTE:
            return None
        names.append(following.argval)
    return names


def _instructions(function: FunctionType) -> list[dis.Instruction]:
    return [one for one in dis.get_instructions(function) if one.opname not in ("RESUME", "NOP")]
