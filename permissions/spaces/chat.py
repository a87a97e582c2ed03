"""Who may read and delete a message."""

from collections.abc import Sequence

from core.errors import not_found
from datasources.reads import Reads
from datasources.spaces.events import ChatMessageDeleted, ChatMessagePosted
from datasources.spaces.tables import MESSAGES, ChatMessage
from permissions.rule import Ask, Check, Checks, Verdict, given_facts
from permissions.spaces.members import member, outranks, role_for
from permissions.spaces.rules import SpaceRule
from permissions.spaces.standing import Standing, acting_roles, standings_for


def _reader(me: Standing, message: ChatMessage | None) -> Verdict:
    """`listings.READABLE_MESSAGES` says the same in SQL."""
    outside = None if me.viewer.parting else member(me)
    if message is not None and not message.private:
        return outside
    # No role opens a private message, and nobody else learns that it exists.
    return None if message is not None and not outside and _addressed(me, message) else not_found()


def _audience(message: ChatMessage) -> object:
    return message.id if message.private else message.space_id


def _addressed(me: Standing, message: ChatMessage) -> bool:
    if me.viewer.api_key:
        return False
    if me.viewer.user_id in (message.sender_id, message.target_id):
        return True
    return (
        me.member is not None
        and message.party_id is not None
        and message.party_id == me.member.party_id
        and message.position > me.member.party_since
    )


async def _event_reader(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
    mine = await standings_for(reads, asks)
    messages = await reads.many(MESSAGES.by_id, [event.message_id for _, event in asks])
    return [_reader(me, message) for me, message in zip(mine, messages, strict=True)]


async def _moderator(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
    mine = await standings_for(reads, asks)
    senders = [(message.space_id, message.sender_id) for _, message in asks if message.sender_id]
    roles = dict(zip(senders, await acting_roles(reads, senders), strict=True))
    verdicts = []
    for me, (viewer, message) in zip(mine, asks, strict=True):
        own = message.sender_id == viewer.user_id
        role = None if own else roles.get((message.space_id, message.sender_id))
        verdicts.append(role_for(SpaceRule.CHAT_MODERATOR, me) or outranks(me, role))
    return verdicts


CHECKS: Checks = {
    SpaceRule.CHAT_READER: given_facts(standings_for, _reader, ChatMessage, alike=_audience),
    SpaceRule.CHAT_EVENT_READER: Check(_event_reader, (ChatMessagePosted, ChatMessageDeleted)),
    SpaceRule.CHAT_MODERATOR: Check(_moderator, (ChatMessage,)),
}
