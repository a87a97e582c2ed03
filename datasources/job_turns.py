"""Puts a task in the queue so that callers take turns.

Tasks of one kind run in rounds, and a caller has one task in each. A task's priority is minus its
round. Rounds start at 0 again when the queue is empty, which is also what the release's tasks have.
"""

from typing import Any

from datasources.database import Session, fetch_value
from datasources.deferred import Write

_INDEX = "pgqueuer_moim_caller_idx"
_CALLER = "(headers->>'caller')"
# A task that waits to be tried again holds no place.
_WAITING = """FROM pgqueuer
    WHERE entrypoint = $1 AND status = 'queued' AND execute_after <= statement_timestamp()"""
# A newcomer joins the next round, or a stream of them would keep the present one from ending.
# The caller is stored as a hash, as it may be an address.
_ENQUEUE = Write(
    f"""INSERT INTO pgqueuer (entrypoint, payload, status, headers, priority)
    VALUES ($1, $2, 'queued', jsonb_build_object('caller', hashtext($3)), least(
        coalesce((SELECT priority - 1 {_WAITING} ORDER BY priority DESC LIMIT 1), 0),
        (SELECT priority - 1 {_WAITING} AND {_CALLER} = hashtext($3)::text
         ORDER BY priority LIMIT 1)))"""
)


async def enqueue(db: Session, name: str, payload: bytes, caller: object) -> None:
    """Part of `db`'s transaction, so a job exists exactly when what it is about does."""
    await db.defer(_ENQUEUE, name, payload, str(caller))


async def index_callers(db: Any) -> None:
    """The table is PgQueuer's, so no migration can. Its upgrades leave others' indexes alone."""
    # IF NOT EXISTS would wait for the table's lock at every start.
    if await fetch_value(db, "SELECT to_regclass($1) IS NULL", _INDEX):
        await db.execute(
            f"CREATE INDEX {_INDEX} ON pgqueuer (entrypoint, {_CALLER}, priority)"
            " WHERE status = 'queued'"
        )
