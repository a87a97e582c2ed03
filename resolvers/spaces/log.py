"""What only a space's log shows."""

from collections.abc import Sequence
from uuid import UUID

from datasources.spaces.tables import MESSAGES, SpaceLogEntry
from resolvers.admin.audit import field_name
from resolvers.context import Context
from resolvers.group_log import detail

message_id = detail("message_id", UUID)


async def message_texts(ctx: Context, log: Sequence[SpaceLogEntry]) -> list[str | None]:
    messages = await ctx.reads.optional(MESSAGES.by_id, [message_id(entry) for entry in log])
    return [message.content if message and not message.private else None for message in messages]


def changed_settings(entry: SpaceLogEntry) -> list[str]:
    return [field_name(column) for column in entry.details.get("settings", ())]
