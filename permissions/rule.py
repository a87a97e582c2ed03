"""The name of every rule, and the form that its check takes."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from core.choice import Choice
from core.errors import ApiError
from datasources.reads import Reads
from permissions.viewer import Viewer

F = TypeVar("F")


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

    GUIDE_OWNER = "GUIDE_OWNER", "The guide's owner."
    GUIDE_MEMBER = "GUIDE_MEMBER", "An approved member of the guide, or its owner."
    GUIDE_JOINED = "GUIDE_JOINED", "Someone who has joined the guide, approved or not."
    GUIDE_SELF = "GUIDE_SELF", "The person whose member record it is."
    GUIDE_OWNER_OR_SELF = "GUIDE_OWNER_OR_SELF", "The guide's owner, or the record's own person."
    GUIDE_OWNER_NOT_TARGET = "GUIDE_OWNER_NOT_TARGET", "The guide's owner, acting on someone else."
    GUIDE_AUTHOR = "GUIDE_AUTHOR", "The approved member who wrote it."
    GUIDE_AUTHOR_OR_OWNER = (
        "GUIDE_AUTHOR_OR_OWNER",
        "The approved member who wrote it, or the guide's owner.",
    )
    PLACE_VISIBLE = "PLACE_VISIBLE", "Anyone if the place is active, else the guide's owner."
    PLACE_CONTENT_READER = (
        "PLACE_CONTENT_READER",
        "An approved member who can see the place. If it is hidden: its author and the owner.",
    )
    REVIEW_EVENT_READER = "REVIEW_EVENT_READER", "Someone who may read the event's review."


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


def given_facts(
    facts: Callable[[Reads, Sequence[Ask]], Awaitable[Sequence[F]]],
    decide: Callable[[F, Any], Verdict],
    *about: type,
    signed_out: bool = False,
) -> Check:
    """A check that reads its facts in one batch, then decides each ask from them."""

    async def decide_all(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
        found = await facts(reads, asks)
        return [decide(fact, ask[1]) for fact, ask in zip(found, asks, strict=True)]

    return Check(decide_all, about, signed_out)


def at_once(
    decide: Callable[[Viewer, Any], Verdict], *about: type, signed_out: bool = False
) -> Check:
    """A check that needs no reads."""

    async def decide_all(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
        return [decide(viewer, subject) for viewer, subject in asks]

    return Check(decide_all, about, signed_out)
