from datetime import datetime
from typing import Annotated

import strawberry
from strawberry import ID

from datasources.cohorts import activity, listings, tables
from datasources.cohorts.tables import CONVERSATIONS, MESSAGES, SEATS
from resolvers.cohorts import messages
from schema.cohorts.access import ADMIN, PARTY
from schema.cohorts.lazy import LazyParticipant
from schema.kit.cache_ids import by_value
from schema.kit.fields import field, id_of, link, object_type, related
from schema.kit.relay import Connection, Node, entity, paged

_LazyConversation = Annotated["Conversation", strawberry.lazy("schema.cohorts.message")]


@strawberry.type
class _Message:
    sender: LazyParticipant | None = link(SEATS, "sender_id", "Who sent it.")
    receiver: LazyParticipant | None = link(SEATS, "receiver_id", "Who it is for.")
    content: str = field("Its text.")
    created_at: datetime = field("When it was sent.")
    read_at: datetime | None = field("When the receiver marked it read.")


@entity(MESSAGES, PARTY)
class DirectMessage(Node, _Message):
    """A private message from one participant to another."""

    conversation: _LazyConversation | None = link(
        CONVERSATIONS, "conversation_id", "The conversation it is in."
    )


@entity(CONVERSATIONS, PARTY)
class Conversation(Node):
    """The direct messages between the viewer and one other participant."""

    other: LazyParticipant | None = related(messages.others, "The other person.")
    closed: bool = related(
        messages.are_closed,
        "Whether the other person was removed or had their claim reset. After a reset,"
        " a message to them starts a new conversation.",
    )
    unread_count: int = related(messages.unread, "How many messages the viewer has not read.")
    last_message: DirectMessage | None = related(activity.last_message, "The newest message.")
    messages: Connection[DirectMessage] = paged(
        listings.CONVERSATION_MESSAGES, "Oldest first.", by=("id", "cohort_id")
    )


@object_type(ADMIN, of=tables.InspectedMessage)
class InspectedMessage(_Message):
    """A direct message as an admin sees it. It is no Node: only the audited field gives it."""

    conversation_id: ID = id_of(
        CONVERSATIONS, "The same for a conversation's messages.", "conversation_id"
    )


@object_type(cache_key=by_value)
class MessageInspection:
    """One audited look at a cohort's direct messages."""

    messages: Connection[InspectedMessage] = paged(
        listings.INSPECTED_MESSAGES, "Newest first.", by=("cohort_id", "participant_id")
    )
