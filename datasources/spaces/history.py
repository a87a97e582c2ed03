"""Imported messages, which have no events and so take no position in their space's stream.

Their positions are negative and follow their times. So they can arrive in any order, and no cursor,
subscriber or live message is touched. Their numbers are 0, and the space counts them instead.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from uuid import UUID

from datasources.database import Session
from datasources.spaces.tables import BEFORE_ALL, ChatMessageType, ChatSenderKind

# Each millisecond from 1970 to 2109 has this many positions, for messages of the same time.
_TIES = 2**20


@dataclass
class Message:
    id: UUID
    space_id: UUID
    type: ChatMessageType
    content: str
    sender_id: UUID
    sender_name: str
    sender_kind: ChatSenderKind
    target_id: UUID | None
    created_at: datetime
    deleted_at: datetime | None


_COLUMNS = ", ".join(one.name for one in fields(Message))
_ADD = f"""
    WITH given AS (
        SELECT {_COLUMNS}, ordinality AS nth,
            {BEFORE_ALL + 1} + floor(extract(epoch FROM created_at) * 1000)::bigint * {_TIES}
                AS first
        FROM jsonb_populate_recordset(NULL::chat_messages, $1) WITH ORDINALITY
    ), counted AS (
        UPDATE spaces s SET imported_messages = imported_messages + added
        FROM (SELECT space_id, count(*) AS added FROM given WHERE target_id IS NULL GROUP BY 1) a
        WHERE s.id = a.space_id
    )
    INSERT INTO chat_messages ({_COLUMNS}, number, private_number, position)
    SELECT {_COLUMNS}, 0, CASE WHEN target_id IS NOT NULL THEN 0 END,
        row_number() OVER (PARTITION BY space_id, first ORDER BY created_at, nth) + coalesce(
            (SELECT position FROM chat_messages t WHERE t.space_id = g.space_id
                AND position >= first AND position < first + {_TIES}
             ORDER BY position DESC LIMIT 1),
            first - 1)
    FROM given g
"""


async def add(db: Session, messages: Sequence[Message]) -> None:
    """Needs the locks of their spaces."""
    await db.fetch(_ADD, messages)
