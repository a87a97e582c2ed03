from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple
from uuid import UUID

from datasources.accounts.tables import API_KEYS, IDENTITIES, TOKENS, USERS, AccessToken, User
from datasources.batches import row_for
from datasources.database import Session, fetch_value, lock
from datasources.deletions import present
from datasources.listing import BY_AGE, Listing

LIVE_TOKENS = Listing(
    "tokens",
    TOKENS,
    keys={"user_id": "uuid", "now": "timestamptz"},
    where="t.user_id = k.user_id AND t.expires_at > k.now",
    order=BY_AGE,
    descending=True,
)

OWN_API_KEYS = Listing(
    "api-keys",
    API_KEYS,
    keys={"user_id": "uuid"},
    where="t.user_id = k.user_id",
    order=BY_AGE,
    descending=True,
)


class Bearer(NamedTuple):
    """A token with what its holder is today."""

    token_id: UUID
    user_id: UUID
    scope_id: UUID | None
    expires_at: datetime
    kind: str
    role: str | None


_HELD = "t.id, t.user_id, t.scope_id"
# A large group's guests are closed in batches, and the last must not outlive it meanwhile.
_ACTIVE_HOLDER = (
    "JOIN users u ON u.id = t.user_id WHERE u.status = 'ACTIVE'"
    f" AND (u.scope_id IS NULL OR {present('u.scope_id')})"
)
_BY_DIGEST = f"""
    SELECT t.digest, {_HELD}, t.expires_at, u.kind, u.role FROM (
        SELECT t.digest, {_HELD}, t.expires_at FROM access_tokens t WHERE t.digest = ANY($1)
        UNION ALL
        SELECT r.digest, {_HELD}, least(r.expires_at, t.expires_at)
        FROM replaced_tokens r JOIN access_tokens t ON t.id = r.token_id WHERE r.digest = ANY($1)
    ) t {_ACTIVE_HOLDER}"""

SIGN_IN_ROWS = row_for(
    {"id": "bytea"},
    f"SELECT k.id AS credential, {_HELD}, t.expires_at, u.kind, u.role"
    f" FROM access_tokens t {_ACTIVE_HOLDER} AND t.id = encode(k.id, 'hex')::uuid",
)
"""The rows of `sign_ins`, as a query that can be part of another statement."""


def as_bearer(row: Any) -> Bearer:
    return Bearer(*row[1:7])


async def bearers(db: Session, digests: Sequence[bytes]) -> list[Bearer | None]:
    found = {row[0]: as_bearer(row) for row in await db.fetch(_BY_DIGEST, digests)}
    return [found.get(digest) for digest in digests]


async def sign_ins(db: Session, ids: Sequence[bytes]) -> list[Bearer | None]:
    """By the bytes of a token's id, which a renewal keeps."""
    return [row and as_bearer(row) for row in await SIGN_IN_ROWS(db, ids)]


async def locked_token(db: Session, token_id: UUID) -> AccessToken | None:
    """A row lock, as tokens are revoked under many different groups' locks."""
    return next(iter(await TOKENS.select(db, "t.id = $1 FOR UPDATE", token_id)), None)


async def overlapping_digests(db: Session, token_id: UUID, now: datetime) -> list[bytes]:
    sql = "SELECT digest FROM replaced_tokens WHERE token_id = $1 AND expires_at > $2"
    return [row[0] for row in await db.fetch(sql, token_id, now)]


async def replaced_sign_in(db: Session, digest: bytes) -> UUID | None:
    """Also past the overlap: a sign-in's last replaced token is kept until its next renewal."""
    rows = await db.fetch("SELECT token_id FROM replaced_tokens WHERE digest = $1", digest)
    return rows[0][0] if rows else None


async def drop_replaced_tokens(db: Session, token_id: UUID, now: datetime) -> None:
    sql = "DELETE FROM replaced_tokens WHERE token_id = $1 AND expires_at <= $2"
    await db.fetch(sql, token_id, now)


async def key_holders(db: Session, digests: Sequence[bytes]) -> list[User | None]:
    rows = await db.fetch(
        f"SELECT {USERS.columns}, k.digest FROM api_keys k JOIN users t ON t.id = k.user_id"
        " WHERE k.digest = ANY($1) AND t.status = 'ACTIVE'",
        digests,
        row=USERS.row,
    )
    found = {row[-1]: row for row in rows}
    return [found.get(digest) for digest in digests]


identities_of = IDENTITIES.lists_by("user_id")


async def lock_identity(db: Session, issuer: str, subject: str) -> None:
    await lock(db, _identity_key(issuer, subject))


async def lock_identities(db: Session, issuer: str, subjects: Sequence[str]) -> None:
    taken = "pg_advisory_xact_lock(hashtextextended(key, 0))"
    keys = [_identity_key(issuer, subject) for subject in subjects]
    await db.fetch(f"SELECT count({taken}) FROM unnest($1::text[]) key", keys)


def _identity_key(issuer: str, subject: str) -> str:
    return f"identity {issuer} {subject}"


async def user_by_identity(db: Session, issuer: str, subject: str) -> User | None:
    clause = "t.id = (SELECT user_id FROM identities WHERE issuer = $1 AND subject = $2)"
    return next(iter(await USERS.select(db, clause, issuer, subject)), None)


async def has_users(db: Session) -> bool:
    return bool(await fetch_value(db, "SELECT EXISTS (SELECT FROM users)"))


async def revoke_tokens(db: Session, user_id: UUID, but: UUID | None = None) -> None:
    sql = "DELETE FROM access_tokens WHERE user_id = $1 AND id IS DISTINCT FROM $2"
    await db.fetch(sql, user_id, but)


async def prune_tokens(db: Session, now: datetime, limit: int) -> int:
    # The outer condition is asked again of a row that a renewal has just changed.
    rows = await db.fetch(
        "DELETE FROM access_tokens WHERE expires_at <= $1 AND id IN"
        " (SELECT id FROM access_tokens WHERE expires_at <= $1 LIMIT $2) RETURNING 1",
        *(now, limit),
    )
    return len(rows)
