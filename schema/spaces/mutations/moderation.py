from strawberry import ID

from datasources.spaces.tables import MEMBERS, MESSAGES
from resolvers.spaces import chat, moderation
from schema.kit.directives import per_minute
from schema.kit.fields import field
from schema.kit.inputs import number, reason, subject, value
from schema.kit.roots import mutation
from schema.spaces.access import DELETE_MESSAGES, KICK, MUTE
from schema.spaces.member import SpaceMember
from schema.spaces.message import ChatMessage

_YEAR_IN_MINUTES = 525_600


@mutation(chat.delete, DELETE_MESSAGES, per_minute(10))
class DeleteChatMessage:
    """Takes a message's text out of history and replay."""

    class Input:
        message_id: ID = subject(MESSAGES, "The message.")
        reason: str | None = reason("Why, for the log.")

    class Payload:
        message: ChatMessage | None = field("The message without its text.")


@mutation(moderation.mute, MUTE, per_minute(5))
class MuteSpaceMember:
    """Keeps a member from sending for a while, replacing any mute they have."""

    class Input:
        member_id: ID = subject(MEMBERS, "The member.")
        minutes: int = number("How long.", 1, _YEAR_IN_MINUTES)
        reason: str | None = reason("Why. Every member sees it.")

    class Payload:
        member: SpaceMember | None = field("The muted member.")


@mutation(moderation.unmute, MUTE)
class UnmuteSpaceMember:
    """Lifts a mute early."""

    class Input:
        member_id: ID = subject(MEMBERS, "The member.")

    class Payload:
        member: SpaceMember | None = field("The member after the change.")


@mutation(moderation.kick, KICK, per_minute(3))
class KickSpaceMember:
    """Removes a member and ends their streams. Unless banned, they may join again."""

    class Input:
        member_id: ID = subject(MEMBERS, "The member.")
        ban: bool = value("Whether to ban them too. Works after they have left.", default=False)
        ban_minutes: int | None = number("How long, if not for good.", 1, _YEAR_IN_MINUTES)
        reason: str | None = reason("Why. They and staff see it.")

    class Payload:
        member: SpaceMember | None = field("The removed member.")


@mutation(moderation.unban, KICK)
class UnbanSpaceMember:
    """Lets a banned person join again."""

    class Input:
        member_id: ID = subject(MEMBERS, "The banned member.")

    class Payload:
        member: SpaceMember | None = field("The member after the change.")
