from collections.abc import Sequence
from datetime import datetime

from datasources.database import Session
from datasources.deletions import present
from datasources.listing import BY_AGE, Listing
from datasources.study.shares.tables import SHARES, Share

SHARES_OF_USER = Listing(
    "shares",
    SHARES,
    keys={"user_id": "uuid"},
    where="t.user_id = k.user_id",
    order=BY_AGE,
    descending=True,
)


async def by_token(db: Session, tokens: Sequence[str]) -> list[Share | None]:
    return _in_order(await SHARES.select(db, "t.token = ANY($1)", tokens), tokens)


async def count_views(db: Session, tokens: Sequence[str], now: datetime) -> list[Share | None]:
    """Each share that had a view left, which this takes.

    Postgres tests a row again once it has waited for its lock, so `max_views` is exact.
    Locking in order keeps requests for the same two shares from a deadlock.
    """
    rows = await db.fetch(
        f"""
        UPDATE shares t SET view_count = view_count + 1 WHERE id = ANY(ARRAY(
            SELECT id FROM shares WHERE token = ANY($1) AND $2 < expires_at AND {present("user_id")}
                AND (max_views IS NULL OR view_count < max_views)
            ORDER BY id FOR UPDATE))
        RETURNING {SHARES.columns}
        """,
        *(tokens, now),
        row=SHARES.row,
    )
    return _in_order(rows, tokens)


async def prune(db: Session, expired_before: datetime, size: int) -> int:
    rows = await db.fetch(
        "DELETE FROM shares WHERE id = ANY(ARRAY("
        "SELECT id FROM shares WHERE expires_at < $1 LIMIT $2)) RETURNING 1",
        *(expired_before, size),
    )
    return len(rows)


def _in_order(rows: Sequence[Share], tokens: Sequence[str]) -> list[Share | None]:
    found = {row.token: row for row in rows}
    return [found.get(token) for token in tokens]
