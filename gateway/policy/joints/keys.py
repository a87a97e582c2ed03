"""Checks the keys that a field passes to a table, a listing or a relation."""

from collections.abc import Callable, Mapping
from datetime import date, datetime
from types import NoneType
from typing import Any, NamedTuple
from uuid import UUID

from datasources.references import referenced_table, tables_of_key
from datasources.table import Table
from gateway.policy.bindings import Binding
from gateway.policy.joints.hints import (
    Mismatch,
    attribute,
    either,
    fits,
    got_by,
    hints_of,
    name_of,
    options,
)
from gateway.policy.joints.parameters import keywords_of
from gateway.policy.joints.scalars import sql_class
from schema.kit.keys import (
    ACCOUNT_HOLDER,
    CALLER,
    NOW,
    TODAY,
    Argument,
    Column,
    Constant,
    KeySource,
)

_AMBIENT = {CALLER: UUID, ACCOUNT_HOLDER: UUID, NOW: datetime, TODAY: date}


class Parent(NamedTuple):
    hint: Any
    table: Table[Any] | None

    def attribute(self, name: str) -> Any:
        # A table's rows have its computed columns, which its model need not declare.
        if self.table and name in self.table.computed:
            return hints_of(self.hint).get(name, Any)
        return attribute(self.hint, name)

    def table_named_by(self, column: str) -> str | None:
        return referenced_table(self.table.name, column) if self.table else None


def check_id(parent: Parent, key: str | Callable[[Any], Any], table: Table[Any]) -> list[Any]:
    """Checks that `key` gives an id of `table`. Returns `[NoneType]` if it may be null."""
    hint = parent.attribute(key) if isinstance(key, str) else got_by(key, parent.hint)
    if not fits(hint, UUID | None):
        raise Mismatch(f"needs a UUID, but gets {name_of(hint)}")
    have = parent.table_named_by(key) if isinstance(key, str) else None
    wanted = referenced_table(table.name, "id")
    # A row may share its id with a row of another table.
    if key != "id" and have and wanted and have != wanted:
        raise Mismatch(f"needs an id of {table.name}, but `{key}` refers to {have}")
    return [NoneType] if NoneType in options(hint) else []


def check_keys(
    binding: Binding,
    parent: Parent,
    sources: Mapping[str, KeySource],
    sql_types: Mapping[str, str],
    sql: str,
) -> None:
    keywords = keywords_of(binding)
    for name, source in sources.items():
        origin = None
        if isinstance(source, Column):
            hint, origin = parent.attribute(source.name), parent.table_named_by(source.name)
        elif isinstance(source, Argument):
            if source.keyword not in keywords:
                raise Mismatch(f"has no argument `{source.keyword}` for the key `{name}`; use `by`")
            given = keywords[source.keyword]
            hint = either([UUID if given.table else given.hint, _fixed(source.otherwise)])
            origin = referenced_table(given.table.name, "id") if given.table else None
        else:
            hint = _fixed(source)
        if not fits(hint, either([sql_class(sql_types[name]), None])):
            raise Mismatch(f"gives {name_of(hint)} for the key `{name}`, a {sql_types[name]}")
        if origin and (wanted := tables_of_key(sql, name)) and origin not in wanted:
            raise Mismatch(f"gives an id of {origin} for the key `{name}`, one of {min(wanted)}")
    used = {source.keyword for source in sources.values() if isinstance(source, Argument)}
    if unused := keywords.keys() - used:
        raise Mismatch(f"has the argument `{min(unused)}`, which is none of its keys")


def _fixed(source: Any) -> type:
    return type(source.value) if isinstance(source, Constant) else _AMBIENT[source]
