"""Whose turn it is. Everyone is featured once before anyone is featured again."""

import hashlib
from collections.abc import Collection, Sequence
from datetime import date
from typing import NamedTuple
from uuid import UUID

FEATURED = 4
# Bounds the comparison, and what is sent to a model, in a large cohort.
_MOST_COMPARED = 24


class Turn(NamedTuple):
    pool: list[UUID]
    """Whom to choose among."""
    required: frozenset[UUID]
    """The last few of a round, who must be among the four."""


def turn(eligible: Collection[UUID], history: Sequence[Collection[UUID]], day: date) -> Turn:
    """Goes by rounds and not by counts, so a late starter is not featured day after day."""
    everyone = frozenset(eligible)
    due = everyone
    for featured in history:
        fillers = frozenset(featured) - due
        due = due - frozenset(featured) or everyone - fillers

    def drawn(people: frozenset[UUID]) -> list[UUID]:
        return sorted(people, key=lambda one: hashlib.sha256(f"{day} {one}".encode()).digest())

    if len(due) >= FEATURED:
        return Turn(drawn(due)[:_MOST_COMPARED], frozenset())
    return Turn((drawn(due) + drawn(everyone - due))[:_MOST_COMPARED], due)
