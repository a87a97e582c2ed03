"""What has been imported, and the id that each record got.

An old id may name a person, so only its digest is kept. A row outlives what it points to, so that
a repeated import brings back nothing that was deleted since.
"""

from collections.abc import Mapping, Sequence
from hashlib import blake2b
from uuid import UUID

from sqlalchemy import Index, text
from sqlmodel import Field, SQLModel

from datasources.database import Session

ACCOUNT = "account"
"""The kind under which the old ids of users are kept."""


class ImportedId(SQLModel, table=True):
    __tablename__ = "imported_ids"
    __table_args__ = (
        Index("ix_imported_ids_account", "new_id", postgresql_where=text(f"kind = '{ACCOUNT}'")),
    )

    digest: bytes = Field(primary_key=True)
    kind: str
    # Null for a deleted account, and for a record that had no id of its own.
    new_id: UUID | None


def digest_of(kind: str, old_id: str) -> bytes:
    """These are stored: do not change how they are made."""
    return blake2b(f"{kind}:{old_id}".encode(errors="surrogatepass"), digest_size=16).digest()


async def find(db: Session, digests: Sequence[bytes]) -> dict[bytes, UUID | None]:
    sql = "SELECT digest, new_id FROM imported_ids WHERE digest = ANY($1)"
    return dict(await db.fetch(sql, digests))


async def add(db: Session, kind: str, new_ids: Mapping[bytes, UUID | None]) -> None:
    await db.fetch(
        "INSERT INTO imported_ids (digest, kind, new_id)"
        " SELECT digest, $1, new_id FROM unnest($2::bytea[], $3::uuid[]) t(digest, new_id)",
        *(kind, list(new_ids), list(new_ids.values())),
    )


async def remember_accounts(db: Session, user_ids: Mapping[str, UUID]) -> None:
    """Records the old id of each user, for code that stores users without `run_import`."""
    wanted = {digest_of(ACCOUNT, old_id): user_id for old_id, user_id in user_ids.items()}
    known = await find(db, list(wanted))
    await add(db, ACCOUNT, {key: one for key, one in wanted.items() if key not in known})


async def forget_account(db: Session, user_id: UUID) -> None:
    """Afterwards nothing leads from the old id to the user, and imports refuse that id."""
    sql = f"UPDATE imported_ids SET new_id = NULL WHERE kind = '{ACCOUNT}' AND new_id = $1"
    await db.fetch(sql, user_id)
