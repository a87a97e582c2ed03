"""Reads a module's source for calls whose keywords or keys mypy cannot follow."""

import ast
import inspect
from collections.abc import Iterator
from types import ModuleType
from typing import Any, NamedTuple

from datasources.listing import Listing
from datasources.table import Table

_METHODS = ("insert", "insert_all", "update", "select", "of")


class Call(NamedTuple):
    """A call of a method of a table or a listing that the module names."""

    place: str
    receiver: Table[Any] | Listing[Any]
    method: str
    node: ast.Call

    def problems(self) -> Iterator[str]:
        receiver, given = self.receiver, self.node.args
        if isinstance(receiver, Listing):
            counted = [one for one in given if not isinstance(one, ast.Starred)]
            wanted = len(receiver.keys)
            if len(counted) > wanted or len(counted) == len(given) != wanted:
                names = ", ".join(receiver.keys)
                yield f"{self.place} takes the keys ({names}), but gets {len(counted)}"
        elif self.method != "select":
            try:
                receiver.known(self._columns())
            except TypeError as error:
                yield f"{self.place}: {error}"

    def statement(self) -> str | None:
        """What `select` runs, where its clause is written out in the call."""
        match self.receiver, self.method, self.node.args:
            case Table() as table, "select", [_, ast.Constant(str(clause)), *_]:
                return table.query(clause)
        return None

    def _columns(self) -> Iterator[str]:
        names = [one.arg for one in self.node.keywords if one.arg]
        yield from (name for name in names if name not in ("db", "row", "rows"))
        match self.method, self.node.args:
            case "insert_all", [_, ast.List(rows)]:
                pass
            case "insert_all", [_, ast.ListComp(row)]:
                rows = [row]
            case _:
                rows = [one.value for one in self.node.keywords if one.arg is None]
        for row in rows:
            if isinstance(row, ast.Dict):
                yield from (str(key.value) for key in row.keys if isinstance(key, ast.Constant))


def calls_in(module: ModuleType) -> Iterator[Call]:
    try:
        source = inspect.getsource(module)
    except (OSError, TypeError):  # It is empty, or was installed without its source.
        return
    if not any(f".{method}(" in source for method in _METHODS):
        return
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Call(ast.Attribute(named, method)) if method in _METHODS:
                if isinstance(receiver := _named(module, named), Table | Listing):
                    place = f"{module.__name__}:{node.lineno} {ast.unparse(node.func)}"
                    yield Call(place, receiver, method, node)


def _named(module: ModuleType, node: ast.expr) -> Any:
    match node:
        case ast.Name(name):
            return vars(module).get(name)
        case ast.Attribute(inner, name) if isinstance(owner := _named(module, inner), ModuleType):
            return vars(owner).get(name)
    return None
