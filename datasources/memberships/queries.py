from datetime import datetime
from uuid import UUID

from datasources.database import Session
from datasources.listing import Listing
from datasources.memberships.tables import LEDGER, MEMBERSHIPS, Membership, MembershipEntry

ENTRIES = Listing(
    "membership ledger",
    LEDGER,
    keys={"user_id": "uuid"},
    where="t.user_id = k.user_id",
    order={"t.effective_at": "timestamptz", "t.turn": "int", "t.id": "uuid"},
    descending=True,
)


async def has_entry(db: Session, cause: str) -> bool:
    return bool(await LEDGER.select(db, "t.cause = $1", cause))


async def entries_of(db: Session, user_id: UUID) -> list[MembershipEntry]:
    return await LEDGER.select(db, "t.user_id = $1 ORDER BY t.effective_at, t.turn", user_id)


async def drop_entries(db: Session, user_id: UUID) -> None:
    await db.fetch("DELETE FROM membership_ledger WHERE user_id = $1", user_id)


async def put_membership(db: Session, last: MembershipEntry, expires_at: datetime) -> Membership:
    rows: list[Membership] = await db.fetch(
        "INSERT INTO memberships AS t (id, type, source, expires_at) VALUES ($1, $2, $3, $4)"
        " ON CONFLICT (id) DO UPDATE SET type = $2, source = $3, expires_at = $4"
        f" RETURNING {MEMBERSHIPS.columns}",
        *(last.user_id, last.type, last.source, expires_at),
        row=MEMBERSHIPS.row,
    )
    return rows[0]
