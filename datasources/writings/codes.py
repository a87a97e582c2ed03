"""Holding team codes, and remembering which addresses know one."""

from datetime import datetime
from uuid import UUID

from datasources.database import Session, fetch_value
from datasources.redis import Store
from datasources.writings.language.codes import code_key

_KNOWN_SECONDS = 30 * 24 * 3600


async def reserve(db: Session, code: str, user_id: UUID, now: datetime, until: datetime) -> bool:
    """False if a team has the code, or someone still holds it."""
    rows = await db.fetch(
        """
        INSERT INTO team_codes AS c (key, code, reserved_by, expires_at) VALUES ($1, $2, $3, $5)
        ON CONFLICT (key) DO UPDATE SET code = $2, reserved_by = $3, expires_at = $5
        WHERE c.expires_at <= $4 RETURNING 1
        """,
        *(code_key(code), code, user_id, now, until),
    )
    return bool(rows)


async def reserved(db: Session, typed: str, user_id: UUID, now: datetime) -> str | None:
    """The code as it is spelled, if the user holds it. It stays theirs until the commit."""
    code: str | None = await fetch_value(
        db,
        "SELECT code FROM team_codes"
        " WHERE key = $1 AND reserved_by = $2 AND expires_at > $3 FOR UPDATE",
        *(code_key(typed), user_id, now),
    )
    return code


async def assign(db: Session, code: str, team_id: UUID) -> None:
    await db.fetch(
        """
        WITH old AS (DELETE FROM team_codes WHERE team_id = $2)
        UPDATE team_codes SET team_id = $2, reserved_by = NULL, expires_at = NULL WHERE key = $1
        """,
        *(code_key(code), team_id),
    )


async def prune(db: Session, now: datetime) -> None:
    await db.fetch("DELETE FROM team_codes WHERE expires_at <= $1", now)


async def remember(store: Store, pair: bytes) -> None:
    await store.put(_known(pair), "", _KNOWN_SECONDS)


async def is_remembered(store: Store, pair: bytes) -> bool:
    return bool(await store.run("return redis.call('EXISTS', KEYS[1])", _known(pair)))


def _known(pair: bytes) -> str:
    return f"known-code:{pair.hex()}"
