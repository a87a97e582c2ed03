"""What only a space's log shows."""

from collections.abc import Sequence
from uuid import UUID

from datasources.accounts.tables import USERS, AccountStatus
from datasources.spaces.tables import MESSAGES, SpaceLogEntry
from resolvers.admin.audit import field_name
from resolvers.context import Context
from resolvers.group_log import detail

message_id = detail("message_id", UUID)


async def message_texts(ctx: Context, log: Sequence[SpaceLogEntry]) -> list[str | None]:
    messages = await ctx.reads.optional(MESSAGES.by_id, [message_id(entry) for entry in log])
    shown = [message if message and not message.private else None for message in messages]
    # A large account's messages keep their text until their batch comes.
    senders = await ctx.reads.optional(
        USERS.by_id, [message.sender_id if message else None for message in shown]
    )
    erased = {one.id for one in senders if one and one.status is AccountStatus.DELETED}
    return [
        None if message is None else "" if message.sender_id in erased else message.content
        for message in shown
    ]


def changed_settings(entry: SpaceLogEntry) -> list[str]:
    return [field_name(column) for column in entry.details.get("settings", ())]
