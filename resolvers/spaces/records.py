"""Stores imported spaces, members and messages. Plans limit none of it."""

from typing import Any

from datasources.accounts.tables import UserKind
from datasources.spaces import history, queries
from datasources.spaces.tables import MEMBERS, SPACES, ChatMessageType, ChatSenderKind, SpaceRole
from resolvers.context import Context
from resolvers.imports.records import BadRecord, Record, RecordBatch
from resolvers.spaces import invites

_OPEN_TYPES = (ChatMessageType.MESSAGE, ChatMessageType.ANNOUNCEMENT)


async def store_spaces(ctx: Context, batch: RecordBatch) -> None:
    def space(record: Record) -> dict[str, Any]:
        if record["owner"].kind is not UserKind.ACCOUNT:
            raise BadRecord("Only a full account can own a space.", "ownerId")
        return {"invite_code": invites.new_code()}

    await batch.insert(SPACES, space)
    owners = [
        {
            "space_id": record.id,
            "user_id": record["owner"].id,
            "role": SpaceRole.OWNER,
            "joined_at": record["created_at"],
        }
        for record in batch
    ]
    await MEMBERS.insert_all(ctx.db, owners)


async def store_members(ctx: Context, batch: RecordBatch) -> None:
    owners = await batch.read(queries.owners, lambda record: record["space"].id)
    own, others = batch.split(lambda record: owners[record].user_id == record["user"].id)
    for record in own:
        record.id = owners[record].id
        if record["left_at"] or record["banned"] or record["muted_until"]:
            record.refuse("The space's owner cannot have left, or be muted or banned.")
    await own.update(MEMBERS, "joined_at")
    await others.insert(MEMBERS, _member, taken="They are already in this space.")


def _member(record: Record) -> dict[str, Any]:
    role, left_at = record["role"] or SpaceRole.PARTICIPANT, record["left_at"]
    if role is SpaceRole.OWNER:
        raise BadRecord("A space has one owner, whom its `ownerId` names.", "role")
    if role is SpaceRole.STAFF and record["user"].kind is not UserKind.ACCOUNT:
        raise BadRecord("Only a full account can be staff.", "role")
    if not record["banned"] and (record["banned_until"] or record["ban_reason"]):
        raise BadRecord("This must be true with `bannedUntil` or `banReason`.", "banned")
    if record["banned"]:
        left_at = left_at or record["joined_at"]
    return {"role": SpaceRole.PARTICIPANT if left_at else role, "left_at": left_at}


async def store_messages(ctx: Context, batch: RecordBatch) -> None:
    messages = batch.each(_message)
    if messages and not batch.dry_run:
        await history.add(ctx.db, list(messages.values()))


def _message(record: Record) -> history.Message:
    values = record.values
    sender, target = values["sender"], values["whisper_to"]
    kind = values["type"] or (ChatMessageType.WHISPER if target else ChatMessageType.MESSAGE)
    if kind is ChatMessageType.WHISPER:
        if target is None or target.id == sender.id:
            raise BadRecord("A whisper needs someone other than its sender.", "whisperToId")
    elif kind not in _OPEN_TYPES:
        raise BadRecord("Use MESSAGE, WHISPER or ANNOUNCEMENT.", "type")
    elif target:
        raise BadRecord("Only a WHISPER can have `whisperToId`.", "type")
    full_account = sender.kind is UserKind.ACCOUNT
    return history.Message(
        id=record.id,
        space_id=values["space"].id,
        type=kind,
        content=values["content"],
        sender_id=sender.id,
        sender_name=values["sender_name"] or sender.display_name,
        sender_kind=ChatSenderKind.USER if full_account else ChatSenderKind.GUEST,
        target_id=target.id if target else None,
        created_at=values["created_at"],
        deleted_at=values["deleted_at"],
    )
