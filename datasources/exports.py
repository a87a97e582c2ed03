"""Reads a list of any length in pages, and holds no connection between them."""

from collections.abc import AsyncIterator
from typing import Any
from uuid import UUID

from datasources.database import Session, fetch_value
from datasources.table import Table

PAGE_ROWS = 200
_ID_BYTES = 16


async def in_pages(
    db: Session,
    table: Table[Any],
    columns: str,
    where: str,
    *args: Any,
    order: str = "t.created_at, t.id",
    size: int = PAGE_ROWS,
) -> AsyncIterator[list[dict[str, Any]]]:
    """The `columns` of each row `t` of `where`, which takes `args`.

    The ids are read first, so the order needs no index, and only they are held throughout.
    """
    listed = f"SELECT string_agg(uuid_send(t.id), '' ORDER BY {order}) FROM {table.source} t"
    packed = await fetch_value(db, f"{listed} WHERE {where}", *args) or b""
    sql = (
        f"SELECT page.* FROM unnest($1::uuid[]) WITH ORDINALITY wanted(wanted_id, nth), LATERAL"
        f" (SELECT {columns} FROM {table.source} t WHERE t.id = wanted_id OFFSET 0) page"
        " ORDER BY nth"
    )
    for start in range(0, len(packed), size * _ID_BYTES):
        page = packed[start : start + size * _ID_BYTES]
        ids = [UUID(bytes=page[at : at + _ID_BYTES]) for at in range(0, len(page), _ID_BYTES)]
        yield list(map(dict, await db.fetch(sql, ids)))
