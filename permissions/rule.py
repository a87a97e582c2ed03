"""What a rule is, and the form that its check takes. Each area names its own rules."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from core.choice import Choice
from core.errors import ApiError
from datasources.batches import SqlRelation
from datasources.policies import Clause, Policy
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
    api_keys: bool = False
    """Whether it is asked about API keys. If not, a key counts as a signed-out viewer."""
    any_group: bool = False
    """Whether it sees a weak sign-in's user outside their group. If not, it gets a stranger."""
    clauses: Mapping[type, tuple[Clause, ...]] = field(default_factory=dict)
    """For each model, the same rule as conditions that a statement can hold. See `row_rule`."""
    standing: SqlRelation[Any] | None = None
    """The relation from (group, user) that it reads, which can be read along with its subject."""
    rows_of: Callable[[Reads, Sequence[Any]], Awaitable[Sequence[tuple[Rule, Any]]]] | None = None
    """For each event, the rule that decides and the row that it decides on. See `through`."""

    def policy_for(self, model: type | None) -> Policy | None:
        clauses = self.clauses.get(model) if model else None
        return None if clauses is None else Policy(clauses, self.signed_out, self.api_keys)


Checks = dict[Rule, Check]


def given_facts(
    facts: Callable[[Reads, Sequence[Ask]], Awaitable[Sequence[F]]],
    decide: Callable[[F, Any], Verdict],
    *about: type,
    signed_out: bool = False,
    standing: SqlRelation[Any] | None = None,
) -> Check:
    """A check that reads its facts in one batch, then decides each ask from them."""

    async def decide_all(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
        found = await facts(reads, asks)
        return [decide(fact, ask[1]) for fact, ask in zip(found, asks, strict=True)]

    return Check(decide_all, about, signed_out, standing=standing)


def at_once(
    decide: Callable[[Viewer, Any], Verdict],
    *about: type,
    signed_out: bool = False,
    any_group: bool = False,
) -> Check:
    """A check that needs no reads."""

    async def decide_all(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
        return [decide(viewer, subject) for viewer, subject in asks]

    return Check(decide_all, about, signed_out, any_group=any_group)
