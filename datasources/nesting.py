"""Builds a statement whose rows hold their children, with the rules' conditions in it."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple

from datasources.conditions import Condition, Fact, LinkedFact, Origin, Ref
from datasources.policies import ADMITTED, ASKER_TYPES, SIGNED_OUT_CODE, Policy
from datasources.table import Table


class AskerValue(NamedTuple):
    """A parameter that stands for one attribute of the `Asker`."""

    name: str
    api_keys: bool


@dataclass
class Statement:
    parameter: Callable[[Hashable, str], str]
    """From what a value is and its SQL type, to the SQL that stands for it."""
    numbers: Iterator[int] = field(default_factory=lambda: count(1))


class Value(NamedTuple):
    sql: str
    level: "Level"
    """The outermost level that can name it. What depends on it alone is read there, once."""


class Level:
    """One FROM clause: a table's rows, or none, and the facts that are joined to them."""

    def __init__(
        self,
        statement: Statement,
        outer: "Level | None" = None,
        table: Table[Any] | None = None,
        same: Mapping[str, Value] = {},
        alias: str | None = None,
    ) -> None:
        """`same` has the columns that are known to equal a value from further out."""
        self.statement = statement
        self.outer = outer
        self.table = table
        self.alias = alias or f"r{next(statement.numbers)}"
        self.used: dict[str, None] = {}
        self.joins = ""
        self._same = same
        self._facts: dict[Hashable, Level] = {}

    def below(
        self, table: Table[Any] | None, same: Mapping[str, Value] = {}, alias: str | None = None
    ) -> "Level":
        return Level(self.statement, self, table, same, alias)

    def column(self, name: str) -> Value:
        name = self.table.group if self.table and name == "group_id" else name
        if name in self._same:
            return self._same[name]
        self.used[name] = None
        return Value(f"{self.alias}.{name}", self)

    def selected(self) -> str:
        """The columns that were used, for the SELECT that gives this level its rows."""
        computed = self.table.computed if self.table else {}
        return ", ".join(f"{computed.get(name, f't.{name}')} AS {name}" for name in self.used)

    def verdict(self, policy: Policy) -> str:
        """The code of the policy's verdict on this level's row."""
        cases = (
            [] if policy.signed_out else [f"NOT {self._signed_in(policy)} THEN {SIGNED_OUT_CODE}"]
        )
        for number, (condition, denial, _) in enumerate(policy.clauses, 1):
            sql = self._condition(condition, policy)
            cases.append(f"{sql} IS NOT TRUE THEN {number}" if denial else f"{sql} THEN {ADMITTED}")
        whens = "".join(f" WHEN {one}" for one in cases)
        return f"CASE{whens} ELSE {ADMITTED} END" if cases else f"{ADMITTED}"

    def filters(self, policy: Policy) -> "Filters":
        """The conditions under which the policy admits a row of this level, which is `t`."""
        always = [] if policy.signed_out else [self._signed_in(policy)]
        each, branches = [], ["TRUE"]
        for number, (condition, denial, split) in enumerate(policy.clauses):
            twin = self._twin({})
            if not denial:  # Whatever follows matters only where this does not hold.
                rest = Policy(policy.clauses[number:], True, policy.api_keys)
                each.append(twin._enclosed(f"{twin.verdict(rest)} = {ADMITTED}"))
                break
            if split and len(branches) == 1:
                parts = [
                    (one := self._twin({}))._enclosed(one._condition(b, policy)) for b in split
                ]
                branches = [
                    " AND ".join(
                        [part, *(opaque(f"{earlier} IS NOT TRUE") for earlier in parts[:n])]
                    )
                    for n, part in enumerate(parts)
                ]
            else:
                sql = twin._enclosed(twin._condition(condition, policy))
                (each if self._varies(condition) else always).append(sql)
        return Filters(
            " AND ".join(always) or "TRUE", opaque(" AND ".join(each) or "TRUE"), branches
        )

    def _varies(self, condition: Condition) -> bool:
        """Whether it can hold for one row of this level and not for another."""

        def column_of(ref: Ref) -> str | None:
            if ref.origin is Origin.ASKER:
                return "group_id" if ref.attribute == "user_id" else None
            return ref.attribute if ref.origin is Origin.ROW else ref.origin.column

        names = filter(None, map(column_of, condition.refs))
        return any(self.column(name).level is self for name in names)

    def _twin(self, same: Mapping[str, Value]) -> "Level":
        """The same row, with facts of its own that are read only if `_enclosed` is evaluated."""
        twin = Level(self.statement, self.outer, self.table, {**self._same, **same}, self.alias)
        twin.used = self.used
        return twin

    def _enclosed(self, sql: str) -> str:
        return f"(SELECT {sql} FROM (SELECT) once{self.joins})" if self.joins else sql

    def _signed_in(self, policy: Policy) -> str:
        return f"({self._asker('user_id', policy)} IS NOT NULL)"

    def _asker(self, name: str, policy: Policy) -> str:
        return self.statement.parameter(AskerValue(name, policy.api_keys), ASKER_TYPES[name])

    def _user(self, policy: Policy) -> str:
        """The viewer's id, or null if a weak sign-in does not reach the row's group."""
        scope, user = self._asker("scope_id", policy), self._asker("user_id", policy)
        return (
            f"CASE WHEN {scope} IS NULL OR {scope} = {self.column('group_id').sql} THEN {user} END"
        )

    def _condition(self, condition: Condition, policy: Policy) -> str:
        def value_of(ref: Ref) -> str:
            if ref.origin is Origin.ASKER:
                return (
                    self._user(policy)
                    if ref.attribute == "user_id"
                    else self._asker(ref.attribute, policy)
                )
            source = self if ref.origin is Origin.ROW else self._fact(ref.origin, policy)
            return source.column(ref.attribute).sql

        return condition.sql(value_of)

    def _fact(self, fact: Fact, policy: Policy) -> "Level":
        key = self.column(fact.column)
        if isinstance(fact, LinkedFact):
            level = self.outer
            while level:
                if level.table is fact.table and level._id == key.sql:
                    return level
                level = level.outer
            sql = f"SELECT {fact.table.columns} FROM {fact.table.source} t WHERE t.id = k.id"
            keys = {"id": key.sql}
        else:
            sql = fact.relation.sql
            keys = dict(zip(fact.relation.keys, (key.sql, self._user(policy)), strict=True))
        name = (fact, key.sql, policy.api_keys)
        if name not in key.level._facts:
            joined = key.level._facts[name] = Level(self.statement)
            # With LIMIT, Postgres looks the row up by its key and never joins whole tables.
            one = f"SELECT one.* FROM {with_keys(keys, sql)} one LIMIT 1"
            key.level.joins += f" LEFT JOIN LATERAL ({one}) {joined.alias} ON TRUE"
        return key.level._facts[name]

    @property
    def _id(self) -> str:
        return self._same["id"].sql if "id" in self._same else f"{self.alias}.id"


class Filters(NamedTuple):
    always: str
    """What does not depend on the row."""
    each: str
    branches: list[str]
    """Each admitted row meets exactly one."""


def with_keys(keys: Mapping[str, str], sql: str) -> str:
    """A FROM clause that runs `sql` for one key `k`. An alias must follow."""
    named = ", ".join(f"{value} AS {name}" for name, value in keys.items())
    return f"(SELECT {named}) k CROSS JOIN LATERAL ({sql})"


def opaque(condition: str) -> str:
    """Postgres cannot guess how many rows pass this, and so keeps to the list's own index."""
    return condition if condition == "TRUE" else f"(CASE WHEN {condition} THEN TRUE END)"
