"""The areas' tables, for comparing the models with a migrated database."""

from collections.abc import Iterable, Iterator
from types import ModuleType
from typing import Any, Literal

import sqlalchemy
from sqlmodel import SQLModel

from core.areas import Area, Areas, parts_of
from datasources import audit, change_feed, deletions, installation, lockouts, outbox, receipts
from datasources.database import Session
from datasources.files import tables as files
from datasources.imports import id_map
from datasources.migrations import VERSION_TABLE, History
from datasources.table import Table

_SHARED = Area(
    name="shared",
    tables=[audit, change_feed, deletions, files, id_map, installation, lockouts, outbox, receipts],
)
_PLAIN_TYPES = {"AutoString": "sa.String()", "UTCDateTime": "sa.DateTime(timezone=True)"}


def table_names(areas: Iterable[Area]) -> set[str]:
    """Those of `areas`, and the shared ones."""
    return {table.name for table in _tables_of((_SHARED, *areas))}


async def missing_columns(db: Session, area: Area) -> list[str]:
    """What the area's models have and the database lacks, as `table.column`."""
    wanted = [(table.name, column.name) for table in _tables_of([area]) for column in table.columns]
    rows = await db.fetch(
        "SELECT name || '.' || part FROM unnest($1::text[], $2::text[]) k(name, part)"
        " WHERE NOT EXISTS (SELECT FROM pg_attribute WHERE attrelid = to_regclass(name)"
        " AND attname = part)",
        *([name for name, _ in wanted], [column for _, column in wanted]),
    )
    return [row[0] for row in rows]


def columns_referring_to(name: str, area: Area) -> list[str]:
    """The area's foreign keys to the id of the table `name`, as `table.column`."""
    return sorted(
        f"{table.name}.{key.parent.name}"
        for table in _tables_of([area])
        for key in table.foreign_keys
        if key.target_fullname == f"{name}.id"
    )


def comparison(areas: Areas, history: History) -> dict[str, Any]:
    """Alembic's options for comparing the models of one line of migrations with a database."""
    mine = [
        one for one in areas.installed if history.area == (one.name if one in areas.extra else None)
    ]
    own = {table.name for table in _tables_of(mine if history.area else (_SHARED, *mine))}
    others = table_names(areas.installed) - own

    def is_compared(item: Any, name: str, kind: str, reflected: bool, counterpart: Any) -> bool:
        if kind != "table" or name in own:
            return True
        # A table that nobody declares any more is drafted as dropped.
        return reflected and name not in others and not name.startswith(("pgqueuer", VERSION_TABLE))

    return {
        "target_metadata": SQLModel.metadata,
        "include_object": is_compared,
        "render_item": _render_type,
    }


def _tables_of(areas: Iterable[Area]) -> list[sqlalchemy.Table]:
    declared = parts_of(areas, lambda area: area.tables)
    return list(dict.fromkeys(table for one in declared for table in _tables_in(one)))


def _tables_in(declared: object) -> Iterator[sqlalchemy.Table]:
    if isinstance(declared, ModuleType):
        for member in vars(declared).values():
            home = getattr(
                member, "__name__" if isinstance(member, ModuleType) else "__module__", ""
            )
            if member is not declared and f"{home}.".startswith(f"{declared.__name__}."):
                yield from _tables_in(member)
    elif isinstance(declared, Table):
        yield from _tables_in(declared.model)
    elif isinstance(table := getattr(declared, "__table__", None), sqlalchemy.Table):
        yield table


def _render_type(kind: str, item: Any, context: Any) -> str | Literal[False]:
    """A migration must never change, so it names no SQLModel type."""
    if kind == "type" and type(item).__name__ in _PLAIN_TYPES:
        return _PLAIN_TYPES[type(item).__name__]
    return False
