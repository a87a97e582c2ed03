"""Reading a space's log of management acts."""

from collections.abc import Sequence
from datetime import datetime
from uuid import UUID

from datasources.listing import Items
from datasources.spaces import listings, queries
from datasources.spaces.tables import MESSAGES, Space, SpaceAction, SpaceLogEntry, SpaceMember
from resolvers.admin.audit import field_name
from resolvers.context import Context


async def entries(
    ctx: Context, spaces: Sequence[Space], action: SpaceAction | None = None
) -> list[Items]:
    return [listings.SPACE_LOG.of(space.id, action) for space in spaces]


async def targets(ctx: Context, log: Sequence[SpaceLogEntry]) -> list[SpaceMember | None]:
    keys = [(entry.scope_id, entry.target_id) if entry.target_id else None for entry in log]
    return await ctx.reads.optional(queries.memberships, keys)


async def message_texts(ctx: Context, log: Sequence[SpaceLogEntry]) -> list[str | None]:
    messages = await ctx.reads.optional(MESSAGES.by_id, [message_id(entry) for entry in log])
    return [message.content if message and not message.private else None for message in messages]


def message_id(entry: SpaceLogEntry) -> UUID | None:
    value = entry.details.get("message_id")
    return UUID(value) if value else None


def reason(entry: SpaceLogEntry) -> str | None:
    return entry.details.get("reason")


def until(entry: SpaceLogEntry) -> datetime | None:
    value = entry.details.get("until")
    return datetime.fromisoformat(value) if value else None


def changed_settings(entry: SpaceLogEntry) -> list[str]:
    return [field_name(column) for column in entry.details.get("settings", ())]
