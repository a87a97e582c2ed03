"""The name of every rule, and the form that its check takes."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from typing import Any

from core.choice import Choice
from core.errors import ApiError
from datasources.reads import Reads
from permissions.viewer import Viewer


class Rule(Choice):
    """Who may see or do a thing. A super admin counts as the owner of every space."""

    SIGNED_IN = "SIGNED_IN", "Anyone with a valid token, a guest's included."
    ACCOUNT = "ACCOUNT", "A full or anonymous account. Not a sign-in that opens one group."
    FULL_ACCOUNT = "FULL_ACCOUNT", "A full account."
    SUPER_ADMIN = "SUPER_ADMIN", "A super admin."
    TOKEN_HOLDER = "TOKEN_HOLDER", "The user the token belongs to."

    SPACE_VISIBLE = "SPACE_VISIBLE", "Anyone, or only members if the space is invite-only."
    SPACE_JOINABLE = (
        "SPACE_JOINABLE",
        "A full account that is not banned; any other user only where guests are allowed.",
    )
    SPACE_OPEN_TO_GUESTS = (
        "SPACE_OPEN_TO_GUESTS",
        "Anyone not known to be banned, if the space allows guests.",
    )
    SPACE_MEMBER = "SPACE_MEMBER", "A member of the space."
    SPACE_MEMBER_OR_SELF = "SPACE_MEMBER_OR_SELF", "A member of the space, or this past member."
    SPACE_SPEAKER = "SPACE_SPEAKER", "A member of the space who is not muted."
    SPACE_STAFF = "SPACE_STAFF", "The space's staff or owner."
    SPACE_STAFF_OR_SELF = "SPACE_STAFF_OR_SELF", "The space's staff or owner, or this member."
    SPACE_STAFF_ABOVE_TARGET = (
        "SPACE_STAFF_ABOVE_TARGET",
        "The space's staff or owner, with a strictly higher role than the target.",
    )
    SPACE_OWNER = "SPACE_OWNER", "The space's owner."
    SPACE_OWNER_NOT_TARGET = (
        "SPACE_OWNER_NOT_TARGET",
        "The space's owner, when the target is someone else and does not own the space.",
    )
    CHAT_READER = "CHAT_READER", "A member of the space whom the message's type admits."
    CHAT_EVENT_READER = "CHAT_EVENT_READER", "Someone who may read the event's message."
    CHAT_MODERATOR = (
        "CHAT_MODERATOR",
        "The space's staff or owner, who sent the message or has a higher role than its sender.",
    )


Ask = tuple[Viewer, Any]
"""A viewer and the thing they ask about."""

Verdict = ApiError | None
"""None allows."""


@dataclass(frozen=True)
class Check:
    decide: Callable[[Reads, Sequence[Ask]], Awaitable[Sequence[Verdict]]]
    about: tuple[type, ...] = ()
    """The models it can judge. Empty if it looks at the viewer alone."""
    signed_out: bool = False
    """Whether it is asked about signed-out viewers. If not, they are refused beforehand."""


def at_once(
    decide: Callable[[Viewer, Any], Verdict], *about: type, signed_out: bool = False
) -> Check:
    """A check that needs no reads."""

    async def decide_all(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
        return [decide(viewer, subject) for viewer, subject in asks]

    return Check(decide_all, about, signed_out)
