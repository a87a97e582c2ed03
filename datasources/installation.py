"""Values that all workers of one installation share."""

from typing import Any

from sqlalchemy.dialects.postgresql import JSONB
from sqlmodel import Field, SQLModel

from datasources.database import Session, fetch_value


class InstallationValue(SQLModel, table=True):
    __tablename__ = "installation"

    name: str = Field(primary_key=True)
    value: Any = Field(sa_type=JSONB)


async def get(db: Session, name: str) -> Any:
    return await fetch_value(db, "SELECT value FROM installation WHERE name = $1", name)


async def set_default(db: Session, name: str, value: Any) -> Any:
    """Stores `value` unless there is one already, and returns the stored one."""
    await db.fetch("INSERT INTO installation VALUES ($1, $2) ON CONFLICT DO NOTHING", name, value)
    return await get(db, name)
