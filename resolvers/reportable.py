"""What each area declares so that its content can be reported."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple
from uuid import UUID

from datasources.table import Table
from resolvers.context import Context

REMOVED = "Removed by a moderator"


class Snapshot(NamedTuple):
    """What the reporter could see when they reported it, as plain text."""

    text: str
    author_id: UUID | None
    """A user."""
    author_name: str | None
    file_ids: Sequence[UUID] = ()


@dataclass(frozen=True)
class Reportable:
    """Whoever passes the rule of the table's type may report one of its rows."""

    table: Table[Any]
    snapshot: Callable[[Context, Any], Awaitable[Snapshot]]
    remove: Callable[[Context, Any], Awaitable[None]] | None = None
    """Runs as the moderator, under the lock of the row's group. None for a person."""


def lines(*parts: str | None) -> str:
    return "\n".join(filter(None, parts))
