"""A rule about rows, as the steps that decide it."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple
from uuid import UUID

from core.errors import ApiError
from datasources.conditions import Condition, any_of


class Asker(NamedTuple):
    """All that a condition can know of the viewer and the clock."""

    user_id: UUID | None
    """Null where a weak sign-in does not reach the row's group."""
    scope_id: UUID | None
    api_key: bool
    admin: bool
    super_admin: bool
    parting: bool
    now: datetime
    today: date


ASKER_TYPES = dict.fromkeys(Asker._fields, "bool") | {
    "user_id": "uuid",
    "scope_id": "uuid",
    "now": "timestamptz",
    "today": "date",
}


class Clause(NamedTuple):
    condition: Condition
    denial: ApiError | None
    """Given unless the condition holds. Without one, the condition admits when it holds."""
    branches: Sequence[Condition] = ()


def allow(condition: object) -> Clause:
    """Admits at once if the condition holds."""
    return Clause(Condition(condition), None)


def need(condition: object, denial: ApiError) -> Clause:
    return Clause(Condition(condition), denial)


def need_one_of(*branches: object, denial: ApiError) -> Clause:
    """Like `need` of `any_of`. A list reads each branch apart, so that each can have an index."""
    return Clause(Condition(any_of(*branches)), denial, tuple(map(Condition, branches)))


class Policy(NamedTuple):
    """The first clause that admits or denies decides. A row that passes them all is admitted."""

    clauses: tuple[Clause, ...]
    signed_out: bool
    """Whether signed-out viewers are asked about. If not, they are refused beforehand."""
    api_keys: bool
    """Whether an API key is asked about as itself. If not, it counts as signed out."""


ADMITTED, SIGNED_OUT_CODE = 0, -1
"""A verdict in SQL is one of these, or else the number, from 1, of the clause that denies."""
