"""Sending, reading and deleting messages."""

from collections.abc import Sequence
from typing import Any, NamedTuple
from uuid import UUID, uuid4

from core.errors import Reason, UserError, UserErrorCode
from core.reasons import NamedParam
from datasources.accounts.tables import DELETED_NAME, User
from datasources.spaces import events, queries
from datasources.spaces.tables import (
    AREA,
    MENTIONS,
    MESSAGES,
    ChatMessage,
    ChatMessageType,
    ChatNoticeKind,
    ChatSenderKind,
    Space,
    SpaceAction,
    SpaceMember,
    SpaceParty,
)
from resolvers.context import Context
from resolvers.spaces.own import require_active


class Notice(NamedTuple):
    kind: ChatNoticeKind
    params: list[NamedParam]


def notice(message: ChatMessage) -> Notice | None:
    if message.notice_kind is None or message.deleted_at:
        return None
    return Notice(message.notice_kind, [NamedParam("name", message.notice_name or "")])


async def send(
    ctx: Context,
    space: Space,
    content: str,
    whisper_to: SpaceMember | None = None,
    party: SpaceParty | None = None,
) -> ChatMessage:
    sender = _sender(ctx)
    if whisper_to and party:
        raise UserError(
            UserErrorCode.INVALID,
            Reason("WHISPER_AND_PARTY", "Whisper or write to a party, not both."),
            "partyId",
        )
    if whisper_to:
        require_active(whisper_to, "whisperTo")
        if whisper_to.user_id == ctx.user_id:
            raise UserError(
                UserErrorCode.INVALID,
                Reason("TARGET_IS_YOU", "You cannot whisper to yourself."),
                "whisperTo",
            )
        only, sender["target_id"] = [ctx.user_id, whisper_to.user_id], whisper_to.user_id
        return await _post(ctx, space.id, ChatMessageType.WHISPER, content, sender, only)
    if party:
        only = [member.user_id for member in await queries.party_members(ctx.db, party.id)]
        if ctx.user_id not in only:
            raise UserError(
                UserErrorCode.NOT_A_MEMBER,
                Reason("NOT_IN_PARTY", "You are not in this party."),
                "partyId",
            )
        sender["party_id"] = party.id
        return await _post(ctx, space.id, ChatMessageType.PARTY, content, sender, only)
    return await _post(ctx, space.id, ChatMessageType.MESSAGE, content, sender)


async def announce(ctx: Context, space: Space, content: str) -> ChatMessage:
    message = await _post(ctx, space.id, ChatMessageType.ANNOUNCEMENT, content, _sender(ctx))
    await ctx.audit(AREA, space.id, SpaceAction.ANNOUNCEMENT_POSTED, message_id=message.id)
    return message


async def post_notice(
    ctx: Context, space_id: UUID, kind: ChatNoticeKind, wording: str, named: User
) -> None:
    """`wording` has `{name}` where the person's name goes, which is erased with their account."""
    server = {
        "sender_kind": ChatSenderKind.SYSTEM,
        "notice_kind": kind,
        "notice_name": named.display_name,
    }
    text, erased = wording.format(name=named.display_name), wording.format(name=DELETED_NAME)
    posted = await _post(ctx, space_id, ChatMessageType.SYSTEM, text, server)
    await MENTIONS.insert(ctx.db, id=posted.id, user_id=named.id, erased_content=erased)


async def delete(ctx: Context, message: ChatMessage, reason: str | None = None) -> ChatMessage:
    if message.deleted_at:
        return message
    space_id, action = message.space_id, SpaceAction.MESSAGE_DELETED
    event = events.ChatMessageDeleted(message_id=message.id, actor_id=ctx.user_id)
    if message.private:
        # Other staff learn that the moderator deleted something, not whose message it was.
        await ctx.audit(AREA, space_id, action)
        await ctx.emit(space_id, event, only=await _private_readers(ctx, message))
    else:
        details = {"message_id": message.id, "reason": reason}
        await ctx.audit(AREA, space_id, action, message.sender_id, **details)
        await ctx.emit(space_id, event)
    return await MESSAGES.update(ctx.db, message, deleted_at=ctx.now, deleted_by=ctx.user_id)


async def _private_readers(ctx: Context, message: ChatMessage) -> list[UUID]:
    party = await queries.party_members(ctx.db, message.party_id) if message.party_id else []
    readers = [member.user_id for member in party if member.party_since < message.position]
    return [user for user in (message.sender_id, message.target_id, *readers) if user]


def _sender(ctx: Context) -> dict[str, Any]:
    kind = ChatSenderKind.USER if ctx.viewer.full_account else ChatSenderKind.GUEST
    return {"sender_id": ctx.user_id, "sender_kind": kind}


async def _post(
    ctx: Context,
    space_id: UUID,
    kind: ChatMessageType,
    content: str,
    columns: dict[str, Any],
    only: Sequence[UUID] | None = None,
) -> ChatMessage:
    message_id = uuid4()
    if only:
        columns["private_number"] = await queries.private_message_count(ctx.db, space_id) + 1
    announced = kind is ChatMessageType.ANNOUNCEMENT
    posted = events.SpaceAnnouncementPosted if announced else events.ChatMessagePosted
    insert = queries.new_message(message_id, space_id, kind, content, ctx.now, **columns)
    message: ChatMessage = await ctx.emit_with(
        insert, space_id, posted(message_id=message_id), only=only
    )
    return message
