"""The statements with which imported accounts meet those that exist."""

from collections.abc import Mapping, Sequence
from typing import Any

from datasources.accounts.tables import USERS, User
from datasources.database import Session


async def holders(db: Session, issuer: str, subjects: Sequence[str]) -> dict[str, User]:
    rows = await db.fetch(
        f"SELECT {USERS.columns}, i.subject FROM identities i JOIN users t ON t.id = i.user_id"
        " WHERE i.issuer = $1 AND i.subject = ANY($2)",
        *(issuer, subjects),
        row=USERS.row,
    )
    return {row[-1]: row for row in rows}


async def revoke_tokens_of(db: Session, users: Sequence[Mapping[str, Any]]) -> None:
    ids = [user["id"] for user in users]
    await db.fetch("DELETE FROM access_tokens WHERE user_id = ANY($1)", ids)
