from strawberry import ID

from datasources.cohorts.tables import CONVERSATIONS, MESSAGES, SEATS
from resolvers.cohorts import messages
from schema.cohorts.access import PARTY, SEATED
from schema.cohorts.message import Conversation, DirectMessage
from schema.kit.directives import per_minute
from schema.kit.fields import field
from schema.kit.inputs import ref, subject, text
from schema.kit.roots import mutation


@mutation(messages.send, SEATED, per_minute(120))
class SendDirectMessage:
    """Writes to someone in the viewer's cohort. It waits for them if their seat is still free."""

    class Input:
        receiver_id: ID = subject(SEATS, "Who it is for.")
        content: str = text("Its text.", most=2_000)

    class Payload:
        message: DirectMessage | None = field("The message.")


@mutation(messages.mark_read, PARTY)
class MarkConversationRead:
    """Marks the messages that the viewer got as read."""

    class Input:
        conversation_id: ID = subject(CONVERSATIONS, "The conversation.")
        through_message_id: ID | None = ref(MESSAGES, "The last one seen. Without it: all.")

    class Payload:
        conversation: Conversation | None = field("The conversation, with its new unread count.")
