"""Rules about rows written once, as conditions, for lists, counts, single rows and events."""

from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar
from uuid import UUID

from core.clock import Clock
from core.errors import ApiError, not_found
from datasources.batches import SqlRelation
from datasources.conditions import Condition, Fact, LinkedFact, Origin, StandingFact, columns_of
from datasources.nesting import AskerValue
from datasources.policies import SIGNED_OUT_CODE, Asker, Clause, Policy
from datasources.reads import Reads
from datasources.table import Table
from permissions.checks import refusal_of_strangers, verdicts
from permissions.rule import Ask, Check, Rule, Verdict
from permissions.viewer import SIGNED_OUT, Viewer

T = TypeVar("T")

VIEWER = columns_of(Origin.ASKER, Asker)
"""In a condition, the viewer and the clock."""


class Standing(Generic[T]):
    """What a person is in a group: the row, if any, of a relation keyed by (group, user)."""

    def __init__(
        self, relation: SqlRelation[Any], model: type[T], *, api_keys: bool = False
    ) -> None:
        self.relation = relation
        self._fact = StandingFact(relation)
        self._api_keys = api_keys
        self.columns = columns_of(self._fact, model)
        """In a condition, the viewer's record in the row's group. All null if they have none."""

    def key(self, viewer: Viewer, group_id: UUID) -> tuple[UUID, UUID] | None:
        """None for a visitor, and in a group that the viewer's sign-in does not open."""
        reaches = viewer.reaches(group_id) or (viewer.api_key and self._api_keys)
        return (group_id, viewer.user_id) if viewer.user_id and reaches else None

    async def read(self, reads: Reads, asks: Sequence[tuple[Viewer, UUID]]) -> list[T | None]:
        return await reads.optional(self.relation, [self.key(*ask) for ask in asks])

    def test(self, condition: object) -> Callable[[Viewer, T | None], bool]:
        """For Python code, a condition on a record and on the viewer's flags."""
        holds = Condition(condition).holds
        return lambda viewer, record: bool(holds({Origin.ASKER: viewer, self._fact: record}))


def row_rule(
    clauses_for: Callable[[Any], Sequence[Clause]], *about: type, signed_out: bool = False
) -> Check:
    """`clauses_for` gets the columns of each model in `about`, and is called once for each."""
    clauses = {model: tuple(clauses_for(columns_of(Origin.ROW, model))) for model in about}
    by_name = {model.__name__: own for model, own in clauses.items()}

    async def decide(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
        decided: list[Verdict] = [None] * len(asks)
        for kind in {type(subject) for _, subject in asks}:
            # A row's class only shares its model's name. An event may be of a subclass.
            own = next(by_name[base.__name__] for base in kind.__mro__ if base.__name__ in by_name)
            indexes = [n for n, (_, subject) in enumerate(asks) if type(subject) is kind]
            found = await _decide(reads, own, [asks[n] for n in indexes])
            for index, verdict in zip(indexes, found, strict=True):
                decided[index] = verdict
        return decided

    facts = [fact for own in clauses.values() for one in own for fact in one.condition.facts]
    standing = next((fact.relation for fact in facts if isinstance(fact, StandingFact)), None)
    return Check(decide, about, signed_out, any_group=True, clauses=clauses, standing=standing)


def through(row_of: Callable[[Any], tuple[Table[Any], UUID, Rule]], *about: type) -> Check:
    """For an event: the verdict of a rule on the row that it names, or NOT_FOUND if it is gone."""

    async def decide(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
        named = [row_of(event) for _, event in asks]
        decided: list[Verdict] = [not_found()] * len(asks)
        for table, rule in {(table, rule) for table, _, rule in named}:
            indexes = [n for n, one in enumerate(named) if one[0] is table and one[2] is rule]
            rows = await reads.many(table.by_id, [named[n][1] for n in indexes])
            kept = {n: (asks[n][0], row) for n, row in zip(indexes, rows, strict=True) if row}
            for index, verdict in zip(
                kept, await verdicts(reads, rule, list(kept.values())), strict=True
            ):
                decided[index] = verdict
        return decided

    return Check(decide, about, any_group=True)


async def _decide(reads: Reads, clauses: Sequence[Clause], asks: Sequence[Ask]) -> list[Verdict]:
    """A fact is read only when a clause needs it, and only for the asks that are still open."""
    decided: list[Verdict] = [None] * len(asks)
    askers = _Askers(reads.clock)
    undecided: list[tuple[int, dict[Origin | Fact, Any]]] = [
        (n, {Origin.ROW: row, Origin.ASKER: askers.of(viewer, row.group_id)})
        for n, (viewer, row) in enumerate(asks)
    ]
    for condition, denial, _ in clauses:
        for fact in condition.facts:
            if fact not in undecided[0][1]:
                await _read(reads, fact, [env for _, env in undecided])
        holds, still = condition.holds, []
        # A raised error keeps its traceback, so the declared one is never handed out.
        verdict = denial and ApiError(denial.code, denial.message)
        for entry in undecided:
            if bool(holds(entry[1])) is (denial is not None):
                still.append(entry)
            else:
                decided[entry[0]] = verdict
        if not (undecided := still):
            break
    return decided


async def _read(reads: Reads, fact: Fact, environments: Sequence[dict[Origin | Fact, Any]]) -> None:
    keys: list[Any] = [getattr(env[Origin.ROW], fact.column) for env in environments]
    if isinstance(fact, LinkedFact):
        found = await reads.optional(fact.table.by_id, keys)
    else:
        users = [env[Origin.ASKER].user_id for env in environments]
        pairs = [(group, user) if user else None for group, user in zip(keys, users, strict=True)]
        found = await reads.optional(fact.relation, pairs)
    for env, value in zip(environments, found, strict=True):
        env[fact] = value


class _Askers:
    def __init__(self, clock: Clock) -> None:
        self._now, self._today = clock.now(), clock.today()

    def of(self, viewer: Viewer, group_id: UUID | None = None) -> Asker:
        """An API key gets here only for a rule that takes keys, and then reaches every group."""
        scope = None if viewer.api_key else viewer.scope_id
        return Asker(
            viewer.user_id if scope is None or group_id in (None, scope) else None,
            scope,
            viewer.api_key,
            viewer.admin,
            viewer.super_admin,
            viewer.parting,
            self._now,
            self._today,
        )


def asker_values(viewer: Viewer, clock: Clock) -> Callable[[AskerValue], Any]:
    """Gives the parameters with which a statement asks its policies."""
    askers = _Askers(clock)
    itself = askers.of(viewer)
    plain = askers.of(SIGNED_OUT) if viewer.api_key else itself
    return lambda wanted: getattr(itself if wanted.api_keys else plain, wanted.name)


def denial_of(policy: Policy, code: int, viewer: Viewer) -> ApiError:
    """The error for a verdict that a statement gave."""
    if code == SIGNED_OUT_CODE:
        return refusal_of_strangers(viewer)
    denial = policy.clauses[code - 1].denial
    assert denial
    return ApiError(denial.code, denial.message)
