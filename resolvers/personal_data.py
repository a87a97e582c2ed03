"""What each area declares so that a person can export their data and delete their account."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from resolvers.context import Context

Export = Mapping[str, Sequence[Mapping[str, Any]]]
"""Named lists of records that orjson can write. A `File` row in them becomes a link."""


@dataclass(frozen=True)
class PersonalData:
    """Each function takes the id of the user, who may be a guest of one group."""

    area: str
    export: Callable[[Context, UUID], Awaitable[Export]]
    erase: Callable[[Context, UUID], Awaitable[None]]
    """Runs in the deletion's transaction. The `users` row stays, with nothing personal in it."""
    owned_groups: Callable[[Context, UUID], Awaitable[Sequence[str]]] | None = None
    """The names of the groups that they must hand over or delete first."""
