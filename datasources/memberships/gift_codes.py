from collections.abc import Sequence
from datetime import datetime

from datasources.database import Session
from datasources.listing import BY_AGE, Listing, indexed, optional
from datasources.memberships.tables import GIFT_CODES, GiftCode

ALL = Listing(
    "gift codes",
    GIFT_CODES,
    keys={"label": "text", "code": "text"},
    where=optional("label", "code"),
    branches=indexed("code", "label"),
    order=BY_AGE,
    descending=True,
)


async def add(
    db: Session,
    codes: Sequence[str],
    label: str | None,
    days: int,
    most: int,
    expires_at: datetime | None,
    now: datetime,
) -> list[GiftCode]:
    return await db.fetch(
        "INSERT INTO gift_codes AS t (id, code, label, duration_days, max_redemptions,"
        " redemption_count, expires_at, disabled, created_at)"
        " SELECT gen_random_uuid(), code, $2, $3, $4, 0, $5, FALSE, $6 FROM unnest($1::text[]) code"
        f" RETURNING {GIFT_CODES.columns}",
        *(codes, label, days, most, expires_at, now),
        row=GIFT_CODES.row,
    )


async def locked(db: Session, code: str) -> GiftCode | None:
    """Holds the row until commit, so racing redemptions are counted one after another."""
    return next(iter(await GIFT_CODES.select(db, "t.code = $1 FOR UPDATE", code)), None)
