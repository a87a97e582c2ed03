"""Finds out at little cost that a rule about rows admits every one of many viewers."""

from collections.abc import Iterable, Mapping
from typing import Any
from uuid import UUID

from core.clock import Clock
from datasources.batches import SqlRelation
from datasources.conditions import Condition, Fact, Origin, StandingFact
from permissions.checks import CHECKS
from permissions.row_rules import Askers, clauses_about
from permissions.rule import Rule
from permissions.viewer import Viewer

_CLOCK = ("now", "today")


class Crowd:
    """Viewers with their standings in one group. Use it only while both are known to be current.

    It never denies. What it cannot vouch for, such as a rule in Python or one that reads the clock
    or another row, is left to `verdicts`.
    """

    def __init__(
        self,
        viewers: Iterable[Viewer],
        group_id: UUID,
        relation: SqlRelation[Any],
        standings: Mapping[tuple[UUID, UUID | None], Any],
        clock: Clock,
    ) -> None:
        # Visitors and API keys are not asked about as themselves by every rule.
        self.viewers = {
            id(one): one
            for one in viewers
            if one.user_id and not one.api_key and (group_id, one.user_id) in standings
        }
        """Those it speaks for, by their `id`."""
        self._group_id = group_id
        asker_of = Askers(clock).of
        askers = [asker_of(viewer, group_id) for viewer in self.viewers.values()]
        self._columns: dict[Origin | Fact, list[Any]] = {
            Origin.ASKER: askers,
            StandingFact(relation): [standings.get((group_id, one.user_id)) for one in askers],
        }
        self._last: dict[Condition, tuple[list[Any], bool]] = {}
        """For each condition: what it last read of a row, and whether it then held for all."""

    def admitted_to(self, rule: Rule, row: Any) -> bool:
        """Whether the rule is sure to admit them all."""
        clauses = clauses_about(CHECKS[rule].clauses, type(row))
        if clauses is None or getattr(row, "group_id", None) != self._group_id:
            return False
        for condition, denial, _ in clauses:
            held = self._holds_for_all(condition, row)
            if denial and not held:
                return False
            if held and not denial:
                break
        return True

    def _holds_for_all(self, condition: Condition, row: Any) -> bool:
        read = [getattr(row, ref.attribute) for ref in condition.refs if ref.origin is Origin.ROW]
        last = self._last.get(condition)
        if last is None or last[0] != read:
            last = self._last[condition] = read, self._evaluate(condition, row)
        return last[1]

    def _evaluate(self, condition: Condition, row: Any) -> bool:
        timed = any(
            one.origin is Origin.ASKER and one.attribute in _CLOCK for one in condition.refs
        )
        if timed or any(fact not in self._columns for fact in condition.facts):
            return False
        columns = self._columns | {Origin.ROW: [row] * len(self.viewers)}
        return all(map(condition.holds, *map(columns.__getitem__, condition.origins)))
