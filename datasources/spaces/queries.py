from collections.abc import Sequence
from datetime import date, datetime
from uuid import UUID

from datasources.batches import value_for
from datasources.database import Session, fetch_value
from datasources.outbox import POSITION, Query
from datasources.reads import Relation
from datasources.spaces.tables import (
    AREA,
    MEMBERS,
    MESSAGES,
    SPACES,
    ChatMessageType,
    ChatNoticeKind,
    ChatSenderKind,
    Space,
    SpaceAction,
    SpaceMember,
    private_count,
)

memberships = MEMBERS.by_pair("space_id", "user_id")
"""The present or past member for each (space, user)."""


owners = MEMBERS.by_column("space_id", "t.role = 'OWNER'")


owned_counts: Relation[UUID, int] = value_for(
    {"id": "uuid"},
    f"SELECT count(*) FROM {MEMBERS.source} t WHERE user_id = k.id AND role = 'OWNER'",
)


async def by_invite_code(db: Session, code: str) -> Space | None:
    return next(iter(await SPACES.select(db, "t.invite_code = $1", code)), None)


async def member_user_ids(db: Session, space_id: UUID) -> list[UUID]:
    sql = "SELECT user_id FROM space_members WHERE space_id = $1 AND left_at IS NULL"
    return [row[0] for row in await db.fetch(sql, space_id)]


async def party_members(db: Session, party_id: UUID) -> list[SpaceMember]:
    return await MEMBERS.select(db, "t.party_id = $1", party_id)


async def drop_party_if_empty(db: Session, party_id: UUID) -> None:
    await db.fetch(
        "DELETE FROM space_parties"
        " WHERE id = $1 AND NOT EXISTS (SELECT FROM space_members WHERE party_id = $1)",
        party_id,
    )


async def raise_peak(db: Session, space_id: UUID, present: int) -> None:
    sql = "UPDATE spaces SET peak_present = $2 WHERE id = $1 AND peak_present < $2"
    await db.fetch(sql, space_id, present)


async def daily_messages(
    db: Session, keys: Sequence[tuple[UUID, datetime, str]]
) -> list[dict[date, int]]:
    """For each (space, since, time zone): open messages by day. Private ones never count."""
    rows = await db.fetch(
        """
        SELECT k.n, (t.created_at AT TIME ZONE k.zone)::date, count(*)
        FROM unnest($1::uuid[], $2::timestamptz[], $3::text[])
            WITH ORDINALITY k(space_id, since, zone, n)
        JOIN chat_messages t ON t.space_id = k.space_id AND t.created_at >= k.since
        WHERE t.type IN ('MESSAGE', 'ANNOUNCEMENT')
        GROUP BY 1, 2
        """,
        *zip(*keys, strict=True),
    )
    counts: list[dict[date, int]] = [{} for _ in keys]
    for number, day, count in rows:
        counts[number - 1][day] = count
    return counts


async def action_counts(db: Session, space_ids: Sequence[UUID]) -> list[dict[str, int]]:
    """Leaves out deletions of private messages, whose entries name no message."""
    rows = await db.fetch(
        "SELECT scope_id, action, count(*) FROM audit_log WHERE scope_id = ANY($1) AND area = $2"
        " AND (action <> $3 OR details ? 'message_id') GROUP BY 1, 2",
        *(space_ids, AREA, SpaceAction.MESSAGE_DELETED),
    )
    counts: dict[UUID, dict[str, int]] = {key: {} for key in space_ids}
    for space_id, action, count in rows:
        counts[space_id][action] = count
    return [counts[key] for key in space_ids]


async def private_message_count(db: Session, space_id: UUID) -> int:
    count: int = await fetch_value(db, f"SELECT {private_count('t.space_id = $1')}", space_id)
    return count


_NEW_MESSAGE = f"""
    INSERT INTO chat_messages AS t (
        id, space_id, type, content, created_at, target_id, party_id, sender_id, sender_kind,
        private_number, notice_kind, notice_name, sender_name, position, number)
    VALUES (
        $1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12,
        coalesce((SELECT display_name FROM users WHERE id = $8), 'Moim'),
        {POSITION},
        coalesce((SELECT number + 1 FROM chat_messages WHERE space_id = $2
                  ORDER BY position DESC LIMIT 1), 1))
    RETURNING {MESSAGES.columns}
"""


def new_message(
    message_id: UUID,
    space_id: UUID,
    kind: ChatMessageType,
    content: str,
    now: datetime,
    *,
    sender_kind: ChatSenderKind,
    sender_id: UUID | None = None,
    target_id: UUID | None = None,
    party_id: UUID | None = None,
    private_number: int | None = None,
    notice_kind: ChatNoticeKind | None = None,
    notice_name: str | None = None,
) -> Query:
    """Stores a message with its event. Its number is right only under the space's lock."""
    args = (message_id, space_id, kind, content, now, target_id, party_id, sender_id, sender_kind)
    return Query(_NEW_MESSAGE, (*args, private_number, notice_kind, notice_name), MESSAGES.row)
