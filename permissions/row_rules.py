"""Rules about rows written once, as conditions, for lists, counts, single rows and events."""

import operator
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import compress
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
        compiled = Condition(condition)
        holds, places = (
            compiled.holds,
            [(Origin.ASKER, self._fact).index(o) for o in compiled.origins],
        )
        return lambda *given: bool(holds(*map(given.__getitem__, places)))


def row_rule(
    clauses_for: Callable[[Any], Sequence[Clause]], *about: type, signed_out: bool = False
) -> Check:
    """`clauses_for` gets the columns of each model in `about`, and is called once for each."""
    clauses = {model: tuple(clauses_for(columns_of(Origin.ROW, model))) for model in about}

    async def decide(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
        decided: list[Verdict] = [None] * len(asks)
        kinds = {type(subject) for _, subject in asks}
        for kind in kinds:
            own = clauses_about(clauses, kind)
            if own is None:
                raise TypeError(f"This rule is not about {kind.__name__}.")
            if len(kinds) == 1:
                return await _decide(reads, own, asks)
            indexes = [n for n, (_, subject) in enumerate(asks) if type(subject) is kind]
            found = await _decide(reads, own, [asks[n] for n in indexes])
            for index, verdict in zip(indexes, found, strict=True):
                decided[index] = verdict
        return decided

    facts = [fact for own in clauses.values() for one in own for fact in one.condition.facts]
    standing = next((fact.relation for fact in facts if isinstance(fact, StandingFact)), None)
    return Check(decide, about, signed_out, any_group=True, clauses=clauses, standing=standing)


def clauses_about(
    clauses: Mapping[type, tuple[Clause, ...]], kind: type
) -> tuple[Clause, ...] | None:
    """A row's class only shares its model's name. An event may be of a subclass."""
    for base in kind.__mro__:
        for model, own in clauses.items():
            if model.__name__ == base.__name__:
                return own
    return None


def through(row_of: Callable[[Any], tuple[Table[Any], UUID, Rule]], *about: type) -> Check:
    """For an event: the verdict of a rule on the row that it names, or NOT_FOUND if it is gone."""

    async def rows_of(reads: Reads, events: Sequence[Any]) -> list[tuple[Rule, Any]]:
        named = list(map(row_of, events))
        rows: dict[Table[Any], dict[UUID, Any]] = {}
        for table in dict.fromkeys(table for table, _, _ in named):
            ids = [row_id for own, row_id, _ in named if own is table]
            rows[table] = dict(zip(ids, await reads.many(table.by_id, ids), strict=True))
        return [(rule, rows[table][row_id]) for table, row_id, rule in named]

    async def decide(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
        # Many viewers ask about the same event, whose row is looked up once.
        events = {id(event): event for _, event in asks}
        judged = dict(zip(events, await rows_of(reads, list(events.values())), strict=True))
        by_rule: dict[Rule, dict[int, Ask]] = defaultdict(dict)
        for index, (viewer, event) in enumerate(asks):
            rule, row = judged[id(event)]
            if row is not None:
                by_rule[rule][index] = viewer, row
        decided: list[Verdict] = [not_found()] * len(asks)
        for rule, kept in by_rule.items():
            found = await verdicts(reads, rule, list(kept.values()))
            for index, verdict in zip(kept, found, strict=True):
                decided[index] = verdict
        return decided

    return Check(decide, about, any_group=True, rows_of=rows_of)


async def _decide(reads: Reads, clauses: Sequence[Clause], asks: Sequence[Ask]) -> list[Verdict]:
    """A fact is read only when a clause needs it, and only for the asks that are still open."""
    decided: list[Verdict] = [None] * len(asks)
    undecided = _Undecided(reads, clauses, asks)
    for condition, denial, _ in clauses:
        columns = [await undecided.column(origin) for origin in condition.origins]
        held = map(condition.holds, *columns)
        settled = list(map(operator.not_ if denial else bool, held))
        if not any(settled):
            continue
        if denial:
            # A raised error keeps its traceback, so the declared one is never handed out.
            verdict = ApiError(denial.code, denial.message)
            for index in compress(undecided.indexes, settled):
                decided[index] = verdict
        if all(settled):
            break
        undecided.keep([not one for one in settled])
    return decided


class _Undecided:
    """The asks that no clause has decided yet, as a column for each origin."""

    def __init__(self, reads: Reads, clauses: Sequence[Clause], asks: Sequence[Ask]) -> None:
        self.indexes: Sequence[int] = range(len(asks))
        self._reads = reads
        self._clauses = clauses
        self._asks = asks
        self._columns: dict[Origin | Fact, list[Any]] = {Origin.ROW: [row for _, row in asks]}

    def keep(self, which: Sequence[bool]) -> None:
        self.indexes = list(compress(self.indexes, which))
        self._asks = list(compress(self._asks, which))
        self._columns = {key: list(compress(one, which)) for key, one in self._columns.items()}

    async def column(self, origin: Origin | Fact) -> list[Any]:
        if origin not in self._columns:
            self._columns[origin] = await self._read(origin)
        return self._columns[origin]

    async def _read(self, origin: Origin | Fact) -> list[Any]:
        if isinstance(origin, Origin):
            return Askers(self._reads.clock).of_all(self._asks)
        keys = list(map(operator.attrgetter(origin.column), self._columns[Origin.ROW]))
        refs = (ref for clause in self._clauses for ref in clause.condition.refs)
        used = (ref.attribute for ref in refs if ref.origin == origin)
        if isinstance(origin, LinkedFact):
            return await self._reads.columns(origin.table.by_id, keys, origin.table, used)
        users = [asker.user_id for asker in await self.column(Origin.ASKER)]
        pairs = [(group, user) if user else None for group, user in zip(keys, users, strict=True)]
        return await self._reads.columns(origin.relation, pairs, origin.relation.table, used)


class Askers:
    def __init__(self, clock: Clock) -> None:
        self._now, self._today = clock.now(), clock.today()

    def of_all(self, asks: Sequence[Ask]) -> list[Asker]:
        """Only a weak sign-in differs from one row to the next."""
        viewers = {id(viewer): viewer for viewer, _ in asks}
        own = {key: self.of(viewer) for key, viewer in viewers.items()}
        return [
            own[id(viewer)] if viewer.scope_id is None else self.of(viewer, row.group_id)
            for viewer, row in asks
        ]

    def of(self, viewer: Viewer, group_id: UUID | None = None) -> Asker:
        """An API key gets here only for a rule that takes keys, and then reaches every group."""
        scope = None if viewer.api_key else viewer.scope_id
        return Asker(
            viewer.user_id if scope is None or group_id in (None, scope) else None,
            scope,
            viewer.api_key,
            viewer.role is not None and viewer.admin,
            viewer.role is not None and viewer.super_admin,
            viewer.parting,
            self._now,
            self._today,
        )


def asker_values(viewer: Viewer, clock: Clock) -> Callable[[AskerValue], Any]:
    """Gives the parameters with which a statement asks its policies."""
    askers = Askers(clock)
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
