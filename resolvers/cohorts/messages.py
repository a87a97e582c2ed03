"""Direct messages. Each tenure of a seat has its own conversations and its own stream."""

from collections.abc import Sequence
from typing import NamedTuple
from uuid import UUID

from core.errors import Reason, UserError, UserErrorCode
from datasources.cohorts import activity, events
from datasources.cohorts.choices import CohortAction
from datasources.cohorts.tables import (
    CONVERSATIONS,
    MESSAGES,
    SEATS,
    Cohort,
    Conversation,
    DirectMessage,
    Participant,
)
from datasources.outbox import Event
from resolvers import streams
from resolvers.cohorts import log
from resolvers.cohorts.own import own_seat, own_seats
from resolvers.cohorts.participants import require_present
from resolvers.context import Context
from resolvers.feeds import Durable


class Inspection(NamedTuple):
    cohort_id: UUID
    participant_id: UUID | None


async def inbox_cursors(ctx: Context, people: Sequence[Participant]) -> list[str]:
    return await streams.cursors_at(ctx, [(seat.tenure_id, seat.event_head) for seat in people])


async def unread(ctx: Context, talks: Sequence[Conversation]) -> list[int]:
    mine = await own_seats(ctx, talks)
    keys = [(me.tenure_id, talk.id) for me, talk in zip(mine, talks, strict=True)]
    return await ctx.reads.many(activity.unread, keys)


async def others(ctx: Context, talks: Sequence[Conversation]) -> list[Participant | None]:
    pairs = zip(await own_seats(ctx, talks), talks, strict=True)
    ids = [talk.second_id if me.id == talk.first_id else talk.first_id for me, talk in pairs]
    return await ctx.reads.many(SEATS.by_id, ids)


async def are_closed(ctx: Context, talks: Sequence[Conversation]) -> list[bool]:
    return [
        other is None or other.removed_at is not None or other.tenure_id not in talk.tenures
        for other, talk in zip(await others(ctx, talks), talks, strict=True)
    ]


async def watch(ctx: Context, cohort: Cohort, after: str | None = None) -> Durable:
    return Durable((await own_seat(ctx, cohort)).tenure_id, after)


async def send(ctx: Context, receiver: Participant, content: str) -> DirectMessage:
    me = await own_seat(ctx, receiver)
    require_present(receiver, "receiverId")
    if me.id == receiver.id:
        raise UserError(
            UserErrorCode.INVALID,
            Reason("TARGET_IS_YOU", "You cannot write to yourself."),
            "receiverId",
        )
    talk = await _conversation(ctx, *sorted((me, receiver), key=lambda seat: seat.tenure_id))
    number = talk.last_number + 1
    await CONVERSATIONS.update(ctx.db, talk, last_number=number, last_message_at=ctx.now)
    message = await MESSAGES.insert(
        ctx.db,
        cohort_id=me.cohort_id,
        conversation_id=talk.id,
        number=number,
        sender_id=me.id,
        receiver_id=receiver.id,
        sender_tenure=me.tenure_id,
        receiver_tenure=receiver.tenure_id,
        written_by=ctx.user_id,
        content=content,
        created_at=ctx.now,
    )
    await _tell_both(ctx, talk, events.DirectMessageSent(row_id=message.id))
    return message


async def mark_read(
    ctx: Context, conversation: Conversation, through_message: DirectMessage | None = None
) -> Conversation:
    if through_message and through_message.conversation_id != conversation.id:
        message = Reason(
            "MESSAGE_IN_OTHER_CONVERSATION", "This message is in another conversation."
        )
        raise UserError(UserErrorCode.INVALID, message, "throughMessageId")
    me = await own_seat(ctx, conversation)
    through = through_message.number if through_message else conversation.last_number
    if await activity.mark_read(ctx.db, conversation.id, me.tenure_id, through, ctx.now):
        event = events.ConversationRead(row_id=conversation.id, reader_id=me.id)
        await _tell_both(ctx, conversation, event)
    return conversation


async def take_down(ctx: Context, message: DirectMessage) -> None:
    await MESSAGES.delete(ctx.db, message.id)
    event = events.DirectMessageRemoved(row_id=message.conversation_id, message_id=message.id)
    await _tell_both(ctx, message, event)


async def inspect(
    ctx: Context, cohort: Cohort, participant: Participant | None = None, reason: str | None = None
) -> Inspection:
    """The entry commits before any message is read, so no use can go unrecorded."""
    seat_id = None if participant is None else participant.id
    async with ctx.transaction() as inside:
        actor = await log.actor(inside, cohort)
        action = CohortAction.COHORT_MESSAGES_INSPECTED
        await actor.record(action, cohort, seat_id=seat_id, reason=reason)
    return Inspection(cohort.id, seat_id)


async def _conversation(ctx: Context, first: Participant, second: Participant) -> Conversation:
    talk = await ctx.reads.one(activity.conversations, (first.tenure_id, second.tenure_id))
    return talk or await CONVERSATIONS.insert(
        ctx.db,
        cohort_id=first.cohort_id,
        first_id=first.id,
        second_id=second.id,
        first_tenure=first.tenure_id,
        second_tenure=second.tenure_id,
        last_message_at=ctx.now,
    )


async def _tell_both(ctx: Context, private: Conversation | DirectMessage, event: Event) -> None:
    for tenure_id in private.tenures:
        await ctx.emit(tenure_id, event)
