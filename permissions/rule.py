"""What a rule is, and the form that its check takes. Each area names its own rules."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, TypeVar

from core.choice import Choice
from core.errors import ApiError
from datasources.reads import Reads
from permissions.viewer import Viewer

F = TypeVar("F")


class Rule(Choice):
    """Who may see or do a thing. A super admin counts as the owner of every space."""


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
    alike: Callable[[Any], object] | None = None
    """All that the verdict takes from a thing. Neighbours that agree in it share one verdict."""
    api_keys: bool = False
    """Whether it is asked about API keys. If not, a key counts as a signed-out viewer."""


SAME_GROUP = attrgetter("group_id")

Checks = dict[Rule, Check]


def given_facts(
    facts: Callable[[Reads, Sequence[Ask]], Awaitable[Sequence[F]]],
    decide: Callable[[F, Any], Verdict],
    *about: type,
    signed_out: bool = False,
    alike: Callable[[Any], object] | None = None,
) -> Check:
    """A check that reads its facts in one batch, then decides each ask from them."""

    async def decide_all(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
        found = await facts(reads, asks)
        return [decide(fact, ask[1]) for fact, ask in zip(found, asks, strict=True)]

    return Check(decide_all, about, signed_out, alike)


def at_once(
    decide: Callable[[Viewer, Any], Verdict], *about: type, signed_out: bool = False
) -> Check:
    """A check that needs no reads."""

    async def decide_all(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
        return [decide(viewer, subject) for viewer, subject in asks]

    return Check(decide_all, about, signed_out)
