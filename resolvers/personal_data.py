"""What each area declares so that a person can export their data and delete their account."""

from collections.abc import AsyncIterable, Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from core.errors import Reason, UserError, UserErrorCode
from datasources.database import Session
from datasources.purging import Batch
from resolvers.context import Context

Records = Sequence[Mapping[str, Any]]
Export = Mapping[str, Records | AsyncIterable[Records]]
"""Named lists of records that orjson can write. A `File` row in them becomes a link.

A list that can be long comes in pages, as from `in_pages`.
"""


@dataclass(frozen=True)
class PersonalData:
    """Each function takes the id of the user, who may be a guest of one group."""

    area: str
    export: Callable[[Context, UUID], Awaitable[Export]]
    """A guest's sign-in may be in a classmate's hands: give it nothing that it cannot query."""
    erase: Callable[[Context, UUID], Awaitable[None]] | None
    """Runs once, as the user, in the deletion's transaction. The `users` row stays, emptied."""
    owned_groups: Callable[[Context, UUID], Awaitable[Sequence[str]]] | None = None
    """The names of the groups that they must hand over or delete first."""
    sole_holder: Callable[[Context, UUID], Awaitable[bool]] | None = None
    """Whether nobody else can get this guest's sign-in. If not, an admin confirms the deletion."""
    groups: Callable[[Session, UUID], Awaitable[Sequence[UUID]]] | None = None
    """The groups in which `leave` still has work. It must see rows that a deletion hides."""
    leave: Callable[[Context, UUID, UUID, Batch], Awaitable[None]] | None = None
    """Erases a batch of what they have in one group, under its lock, until `groups` omits it."""


def records(rows: Sequence[Any], *columns: str) -> list[dict[str, Any]]:
    """Only the named columns, so that a new secret column never joins an export by itself."""
    return [{column: getattr(row, column) for column in columns} for row in rows]


def still_owns(names: Sequence[str], area_off: str | None = None) -> UserError:
    """`area_off` names the area that holds the groups, if it is not served."""
    shown = ", ".join(f"“{name}”" for name in names[:10])
    if len(names) > 10:
        message = Reason(
            "STILL_OWNS_GROUPS",
            "Hand over or delete these groups first: {names} and {more} more.",
            names=shown,
            more=len(names) - 10,
        )
    else:
        message = Reason(
            "STILL_OWNS_GROUPS", "Hand over or delete these groups first: {names}.", names=shown
        )
    if area_off:
        message = message.within(
            "{message} For that, this server's operator must turn {area} on.", area=area_off
        )
    return UserError(UserErrorCode.WRONG_STATE, message, "userId")
