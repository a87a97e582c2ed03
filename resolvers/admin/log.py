"""Reading and streaming the audit log."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple
from uuid import UUID

from core.ids import global_id, split_id
from datasources import outbox
from datasources.accounts.tables import USERS, User
from datasources.admin.events import AUDIT_STREAM
from datasources.admin.listings import AUDIT_ENTRIES
from datasources.admin.tables import AuditLogEntry
from datasources.listing import Items
from resolvers.context import Context
from resolvers.feeds import Durable


class StreamOwner(NamedTuple):
    """Read before its list, so that nothing falls between the list and its cursor."""

    id: UUID
    event_head: int


class Change(NamedTuple):
    field: str
    before: str | None
    after: str | None


async def stream_owner(ctx: Context, stream_id: UUID) -> StreamOwner:
    return StreamOwner(stream_id, (await ctx.reads.one(outbox.spans, stream_id)).head)


async def whole_log(ctx: Context) -> StreamOwner:
    return await stream_owner(ctx, AUDIT_STREAM)


async def watch(ctx: Context, after: str | None = None) -> Durable:
    return Durable(AUDIT_STREAM, after)


async def entries(
    ctx: Context,
    logs: Sequence[StreamOwner],
    action: str | None = None,
    actor: User | None = None,
    target_id: str | None = None,
    since: datetime | None = None,
    until: datetime | None = None,
) -> list[Items]:
    target = None if target_id is None else split_id(target_id)[1]
    filters = (action, actor.id if actor else None, target, since, until)
    return [AUDIT_ENTRIES.of(ctx.user_id, *filters) for _ in logs]


def action(entry: AuditLogEntry) -> Any:
    """A member of an enum that exists only once the schema is built, given by its value."""
    return entry.action


def target_id(entry: AuditLogEntry) -> str | None:
    return global_id(entry.details["target_type"], entry.target_id) if entry.target_id else None


async def target_users(ctx: Context, log: Sequence[AuditLogEntry]) -> list[User | None]:
    ids = [entry.target_id if entry.details["target_type"] == "User" else None for entry in log]
    return await ctx.reads.optional(USERS.by_id, ids)


def changes(entry: AuditLogEntry) -> list[Change]:
    return [Change(*one) for one in entry.details["changes"]]
