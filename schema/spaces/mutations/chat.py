from strawberry import ID

from datasources.spaces.tables import MEMBERS, PARTIES, SPACES
from resolvers.spaces import chat, live, parties
from schema.kit.directives import per_minute
from schema.kit.fields import field
from schema.kit.inputs import line, opaque, ref, subject, text
from schema.kit.roots import mutation
from schema.spaces.access import ANNOUNCE, MEMBER, SPEAKER
from schema.spaces.member import SpaceMember, SpaceParty
from schema.spaces.message import ChatMessage

_MESSAGE_LENGTH = 2_000


@mutation(chat.send, SPEAKER)
class SendChatMessage:
    """Sends a message to the space, to one member or to the viewer's party."""

    class Input:
        space_id: ID = subject(SPACES, "The space.")
        content: str = text("The text.", most=_MESSAGE_LENGTH)
        whisper_to: ID | None = ref(MEMBERS, "A member's id, to send to them alone.")
        party_id: ID | None = ref(PARTIES, "The viewer's party, to send to it alone.")

    class Payload:
        message: ChatMessage | None = field("The message.")


@mutation(chat.announce, ANNOUNCE, per_minute(1))
class PostSpaceAnnouncement:
    """Announces something to every member."""

    class Input:
        space_id: ID = subject(SPACES, "The space.")
        content: str = text("The text.", most=_MESSAGE_LENGTH)

    class Payload:
        message: ChatMessage | None = field("The announcement.")


@mutation(parties.create, SPEAKER)
class CreateSpaceParty:
    """Starts a party and moves the viewer into it."""

    class Input:
        space_id: ID = subject(SPACES, "The space.")
        name: str = line("The party's name.", most=50)

    class Payload:
        party: SpaceParty | None = field("The new party.")


@mutation(parties.join, MEMBER)
class JoinSpaceParty:
    """Moves the viewer into a party. They read its messages from now on."""

    class Input:
        party_id: ID = subject(PARTIES, "The party.")

    class Payload:
        party: SpaceParty | None = field("The party.")


@mutation(parties.leave, MEMBER)
class LeaveSpaceParty:
    """Leaves a party. Of its messages, the viewer keeps only their own."""

    class Input:
        party_id: ID = subject(PARTIES, "The party.")

    class Payload:
        member: SpaceMember | None = field("The viewer's record after leaving.")


@mutation(live.send_signal, SPEAKER, ephemeral=True)
class SendSpaceSignal:
    """Passes a WebRTC payload to another member's `spaceSignals`. Both must be present."""

    class Input:
        member_id: ID = subject(MEMBERS, "Who gets it.")
        payload: str = opaque(
            "An offer, an answer or a candidate. At most 16,384 characters.", most=16_384
        )
