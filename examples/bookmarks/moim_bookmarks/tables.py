from datetime import datetime
from uuid import UUID

from sqlmodel import Field, UniqueConstraint

import moim


class Bookmark(moim.Row, table=True):
    __tablename__ = "bookmarks"
    __table_args__ = (UniqueConstraint("user_id", "place_id"),)

    user_id: UUID = Field(foreign_key="users.id")
    place_id: UUID = Field(foreign_key="places.id", ondelete="CASCADE", index=True)
    created_at: datetime
    reviewed_at: datetime | None = None


BOOKMARKS = moim.Table(Bookmark, group="user_id")
BY_USER_AND_PLACE = BOOKMARKS.by_pair("user_id", "place_id")
OF_USER = moim.Listing(
    "bookmarks",
    BOOKMARKS,
    keys={"user_id": "uuid"},
    where="t.user_id = k.user_id",
    order=moim.BY_AGE,
    descending=True,
)
