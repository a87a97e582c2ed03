"""Conditions on a row, as SQLAlchemy expressions that both Postgres and Python can evaluate.

A comparison with null is false, and `not_` of anything false is true.
"""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from itertools import count
from typing import Any, NoReturn, TypeVar, cast, get_type_hints

import sqlalchemy
from sqlalchemy.dialects.postgresql.base import PGCompiler, PGDialect
from sqlalchemy.sql import elements, operators

from datasources.batches import SqlRelation
from datasources.table import R, Table

T = TypeVar("T")


class Origin(Enum):
    ROW = "The row that is asked about."
    ASKER = "The viewer and the clock, as an `Asker`."

    __hash__ = object.__hash__  # Enum's own runs Python code, and every rule looks these up.


@dataclass(frozen=True)
class StandingFact:
    """The viewer's record in the row's group, from a relation keyed by (group, user)."""

    relation: SqlRelation[Any]
    column = "group_id"


@dataclass(frozen=True)
class LinkedFact:
    """The row of `table` that the row's `column` names."""

    table: Table[Any]
    column: str


Fact = StandingFact | LinkedFact


_COMPARISONS = {
    operator.eq: "==",
    operator.ne: "!=",
    operator.lt: "<",
    operator.le: "<=",
    operator.gt: ">",
    operator.ge: ">=",
}
_MADE_OF = "A condition is made of comparisons, all_of, any_of, not_, is_null and is_set."


def _no_truth(condition: object) -> NoReturn:
    # SQLAlchemy would answer False, so `a == b and c` would quietly lose `c`.
    raise TypeError(
        "Join conditions with all_of and any_of, and negate them with not_."
        " Python's `and`, `or`, `not`, `in` and `if` cannot become SQL."
    )


class Ref(elements.ColumnElement[Any]):
    """One attribute of the row, of the asker or of a fact."""

    __visit_name__ = "ref"
    inherit_cache = False
    __bool__ = _no_truth
    type = sqlalchemy.String()

    def __init__(self, origin: Origin | Fact, attribute: str) -> None:
        self.origin = origin
        self.attribute = attribute

    def operate(self, op: Any, *other: Any, **options: Any) -> Any:
        if op not in (*_COMPARISONS, operators.is_, operators.is_not):
            raise TypeError(_MADE_OF)
        return _strict(super().operate(op, *other, **options))


class _Comparison(elements.BinaryExpression[bool]):
    inherit_cache = False
    __bool__ = _no_truth


class _Junction(elements.BooleanClauseList):
    inherit_cache = False
    __bool__ = _no_truth


_STRICT = {elements.BinaryExpression: _Comparison, elements.BooleanClauseList: _Junction}


def _strict(expression: Any) -> Any:
    if strict := _STRICT.get(type(expression)):
        expression.__class__ = strict
    return expression


class _Columns:
    def __init__(self, origin: Origin | Fact, model: type) -> None:
        self._origin, self._model = origin, model

    def __getattr__(self, name: str) -> Ref:
        known = getattr(self._model, "model_fields", None) or get_type_hints(self._model)
        if name not in known and (name != "group_id" or self._origin is not Origin.ROW):
            raise AttributeError(
                f"a rule reads `{name}`, which is no column of {self._model.__name__}"
            )
        return Ref(self._origin, name)


def columns_of(origin: Origin | Fact, model: type[T]) -> T:
    """Typed as the model, so that mypy checks each name and each comparison."""
    return cast(T, _Columns(origin, model))


def linked(table: Table[R], column: object) -> R:
    """The columns of the row of `table` that a column of the row names. Null if it has none."""
    if not isinstance(column, Ref) or column.origin is not Origin.ROW:
        raise TypeError("`linked` takes a column of the row that the rule is about.")
    return columns_of(LinkedFact(table, column.attribute), table.model)


def all_of(*conditions: object) -> bool:
    return cast(bool, _strict(sqlalchemy.and_(*map(_expression, conditions))))


def any_of(*conditions: object) -> bool:
    return cast(bool, _strict(sqlalchemy.or_(*map(_expression, conditions))))


def not_(condition: object) -> bool:
    return cast(bool, _strict(_expression(condition).is_not(sqlalchemy.true())))


def is_null(column: object) -> bool:
    return cast(bool, _expression(column).is_(None))


def is_set(column: object) -> bool:
    return cast(bool, _expression(column).is_not(None))


def _expression(condition: object) -> Any:
    if not isinstance(condition, elements.ColumnElement):
        raise TypeError(f"{condition!r} is no condition. Compare with `==`, not with `is` or `in`.")
    return condition


class Condition:
    """An expression, compiled once for Postgres and once for Python."""

    def __init__(self, expression: object) -> None:
        compiler = _Compiler(PGDialect(paramstyle="named"), None)  # type: ignore[no-untyped-call]
        compiler.refs = []
        text = compiler.process(_expression(expression), literal_binds=True)
        self._parts = f"({text})".split(_HOLE)
        self.refs = compiler.refs
        self.facts = [one.origin for one in self.refs if not isinstance(one.origin, Origin)]
        self.origins = list(dict.fromkeys(one.origin for one in self.refs))
        self.holds = _evaluator(expression, self.origins)
        """Takes a value for each of `origins`."""

    def sql(self, value_of: Callable[[Ref], str]) -> str:
        values = [*map(value_of, self.refs), ""]
        return "".join(part + value for part, value in zip(self._parts, values, strict=True))


_HOLE = "\0"


class _Compiler(PGCompiler):
    refs: list[Ref]

    def visit_ref(self, ref: Ref, **options: Any) -> str:
        self.refs.append(ref)
        return _HOLE


def _evaluator(expression: object, origins: Sequence[Origin | Fact]) -> Callable[..., Any]:
    """One Python function, since a closure for each node costs ten times as much for each row.

    Its source holds only the names of declared columns. Constants are passed to it as values.
    """
    constants: dict[str, Any] = {}
    numbers = count()

    def source(node: Any) -> str:
        match node:
            case Ref(origin=origin, attribute=name):
                holder = f"of{origins.index(origin)}"
                # A relation that selects no table's rows gives plain records.
                plain = isinstance(origin, StandingFact) and origin.relation.table is None
                read = f"{holder}[{name!r}]" if plain else f"{holder}.{name}"
                return f"(None if {holder} is None else {read})"
            case elements.BindParameter(value=constant):
                constants[key := f"constant{next(numbers)}"] = constant
                return key
            case elements.Grouping(element=inner):
                return source(inner)
            case elements.BooleanClauseList(operator=operators.and_):
                return f"({' and '.join(map(source, node.clauses))})"
            case elements.BooleanClauseList(operator=operators.or_):
                return f"({' or '.join(map(source, node.clauses))})"
            case elements.BinaryExpression(operator=operators.is_, right=elements.Null()):
                return f"({source(node.left)} is None)"
            case elements.BinaryExpression(operator=operators.is_not, right=elements.Null()):
                return f"({source(node.left)} is not None)"
            case elements.BinaryExpression(operator=operators.is_not, right=elements.True_()):
                return f"(not {source(node.left)})"
            case elements.BinaryExpression(operator=compare) if compare in _COMPARISONS:
                a, b = f"left{next(numbers)}", f"right{next(numbers)}"
                return (
                    f"(({a} := {source(node.left)}) is not None"
                    f" and ({b} := {source(node.right)}) is not None"
                    f" and {a} {_COMPARISONS[compare]} {b})"
                )
        raise TypeError(_MADE_OF)

    parameters = ", ".join(f"of{n}" for n in range(len(origins)))
    holds: Callable[..., Any] = eval(f"lambda {parameters}: {source(expression)}", constants)
    return holds
