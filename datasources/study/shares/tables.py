from datetime import datetime
from typing import Any
from uuid import UUID

from sqlalchemy import Index, Text
from sqlalchemy.dialects.postgresql import JSONB
from sqlmodel import Field

from core.choice import Choice
from datasources.table import Row, Table


class ShareType(Choice):
    """What a share shows."""

    STATS = "STATS", "Reviews, streaks and a year's heatmap."
    QUIZ = "QUIZ", "A quiz result, and quiz totals."
    PROGRESS = "PROGRESS", "How much of each level is learned."


class Share(Row, table=True):
    __tablename__ = "shares"
    __table_args__ = (Index("ix_shares_user", "user_id", "created_at", "id"),)

    user_id: UUID = Field(foreign_key="users.id")
    type: ShareType = Field(sa_type=Text)
    token: str = Field(unique=True)
    display_name: str | None
    snapshot: dict[str, Any] = Field(sa_type=JSONB)
    max_views: int | None
    view_count: int = 0
    created_at: datetime
    expires_at: datetime

    def can_open(self, now: datetime) -> bool:
        used_up = self.max_views is not None and self.view_count >= self.max_views
        return now < self.expires_at and not used_up


SHARES = Table(Share, group="user_id")
