"""What a database holds, as both directions of a copy need to know it."""

from typing import Any, TypeAlias

import asyncpg

Connection: TypeAlias = "asyncpg.Connection[Any]"

QUEUE = "pgqueuer"
# The queue's own columns change with its library, so only what describes a task is kept.
TASK_COLUMNS = {
    "entrypoint": "text",
    "payload": "bytea",
    "priority": "integer",
    "execute_after": "timestamp with time zone",
    "status": "pgqueuer_status",
}
SAME_TEXT_EVERYWHERE = """
    SET LOCAL DateStyle = 'ISO, YMD'; SET LOCAL IntervalStyle = postgres; SET LOCAL TimeZone = UTC;
    SET LOCAL extra_float_digits = 3; SET LOCAL bytea_output = hex; SET LOCAL row_security = off;
    SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0
"""


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


async def columns(db: Connection) -> dict[str, dict[str, str]]:
    """By table, without those of the migrations, the job queue, live queries and extensions."""
    rows = await db.fetch(
        """
        SELECT c.relname, a.attname, format_type(a.atttypid, a.atttypmod)
        FROM pg_class c JOIN pg_attribute a ON a.attrelid = c.oid
        WHERE c.relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())
          AND c.relkind = 'r' AND c.relname !~ '^(alembic_version|pgqueuer)'
          AND c.relname NOT IN ('live_changes', 'live_lease')
          AND a.attnum > 0 AND NOT a.attisdropped AND a.attgenerated = ''
          AND NOT EXISTS (SELECT FROM pg_depend d WHERE d.objid = c.oid AND d.deptype = 'e')
        ORDER BY c.relname, a.attnum
        """
    )
    found: dict[str, dict[str, str]] = {}
    for table, column, kind in rows:
        found.setdefault(table, {})[column] = kind
    return found


async def sequences(db: Connection) -> dict[str, int | None]:
    """The last value of each, or None for one that was never used."""
    rows = await db.fetch(
        "SELECT sequencename, last_value FROM pg_sequences"
        " WHERE schemaname = current_schema() AND sequencename NOT LIKE 'pgqueuer%'"
    )
    return {row[0]: row[1] for row in rows}
