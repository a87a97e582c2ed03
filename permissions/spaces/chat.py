"""Who may read and delete a message."""

from collections.abc import Sequence

from core.errors import not_found
from datasources.conditions import all_of, any_of, not_
from datasources.policies import Clause, need, need_one_of
from datasources.reads import Reads
from datasources.spaces.events import ChatMessageDeleted, ChatMessagePosted
from datasources.spaces.tables import MESSAGES, ChatMessage, ChatMessageType
from permissions.row_rules import VIEWER, row_rule, through
from permissions.rule import Ask, Check, Checks, Verdict
from permissions.spaces.members import NOT_A_MEMBER, outranks, role_for
from permissions.spaces.rules import SpaceRule
from permissions.spaces.standing import IS_MEMBER, ME, MEMBERSHIP, acting_roles, standings_for


def _reader(message: ChatMessage) -> list[Clause]:
    """No role opens a private message, and nobody else learns that it exists."""
    kind = message.type
    is_open = all_of(kind != ChatMessageType.WHISPER, kind != ChatMessageType.PARTY)
    private = all_of(
        any_of(kind == ChatMessageType.WHISPER, kind == ChatMessageType.PARTY), not_(VIEWER.api_key)
    )
    inside = any_of(VIEWER.parting, IS_MEMBER)
    in_party = all_of(message.party_id == ME.party_id, message.position > ME.party_since)
    return [
        need(any_of(inside, not_(is_open)), NOT_A_MEMBER),
        need(inside, not_found()),
        need_one_of(
            is_open,
            all_of(private, message.sender_id == VIEWER.user_id),
            all_of(private, message.target_id == VIEWER.user_id),
            all_of(private, in_party),
            denial=not_found(),
        ),
    ]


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
    SpaceRule.CHAT_READER: row_rule(_reader, ChatMessage),
    SpaceRule.CHAT_EVENT_READER: through(
        lambda event: (MESSAGES, event.message_id, SpaceRule.CHAT_READER),
        ChatMessagePosted,
        ChatMessageDeleted,
    ),
    SpaceRule.CHAT_MODERATOR: Check(_moderator, (ChatMessage,), standing=MEMBERSHIP.relation),
}
