"""A row of the matrix as GraphQL, and what the answer to it means."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from graphql import (
    GraphQLEnumType,
    GraphQLInputObjectType,
    GraphQLList,
    GraphQLObjectType,
    GraphQLSchema,
    get_named_type,
    get_nullable_type,
    is_leaf_type,
    is_required_argument,
)

from core.errors import SetupError
from gateway.contract.matrix import NOTHING, Row
from gateway.contract.remote import DENIALS, Result, code_of
from gateway.contract.sdl import elements, is_entity, root_types, rule_of

ALLOWED = "allowed"
# Plans, quotas and outside services are all looked at after the rules.
_PAST_THE_RULES = {"PLAN_REQUIRED", "QUOTA_EXCEEDED", "UNAVAILABLE"}
_FILLERS = {
    "String": "Contract check",
    "ID": "none",
    "Int": 1,
    "Float": 1.0,
    "Boolean": False,
    "Date": "2026-01-01",
    "DateTime": "2026-01-01T00:00:00Z",
}


@dataclass(frozen=True)
class Outcome:
    allowed: bool | None
    """None for an answer that is neither, such as INTERNAL."""
    detail: str


class Probe:
    def __init__(self, schema: GraphQLSchema, row: Row, inputs: Mapping[str, Any]) -> None:
        self.row = row
        first, *rest = row.path.split(".")
        entity: Any = schema.get_type(first) if first[:1].isupper() else None
        self.root = "node" if entity else first
        parent = next((one for one in root_types(schema) if self.root in one.fields), None)
        if parent is None:
            raise SetupError(f"{row.file} has a row for {first}, which the schema lacks")
        self.kind = parent.name.lower()
        self._field = parent.fields[self.root]
        self._inputs = inputs.get(first, {})
        kind = entity or get_named_type(self._field.type)
        self.covers = [f"{parent.name}.{self.root}", kind.name]
        for name in rest:
            if name not in getattr(kind, "fields", ()):
                raise SetupError(f"{row.file} has a row for {row.path}, which the schema lacks")
            self.covers.append(f"{kind.name}.{name}")
            kind = get_named_type(kind.fields[name].type)
            self.covers.append(kind.name)
        self.covers += [row.replay.event] if row.replay else []
        inner = "" if is_leaf_type(kind) else "{ __typename }"
        for name in reversed(rest):
            inner = f"{{ {name} {inner} }}"
        self._selection = f"{{ ... on {first} {inner} }}" if entity else inner
        if self.kind == "mutation":
            self._selection = "{ userErrors { code field } }"
        elif row.replay:
            self._selection = f"{{ __typename {row.replay.select} }}"
        self._subject = None if row.on == NOTHING else self._subject_name()

    @property
    def _elements(self) -> Mapping[str, Any]:
        wrapped = self._field.args.get("input")
        return wrapped.type.of_type.fields if wrapped else self._field.args  # type: ignore[no-any-return]

    def _subject_name(self) -> str:
        ids = {n: e for n, e in self._elements.items() if get_named_type(e.type).name == "ID"}
        if not ids:
            raise SetupError(f"{self.row.file}: {self.row.path} takes no id; put it on.{NOTHING}")
        return min(ids, key=lambda name: not is_required_argument(ids[name]))

    def arguments(self, subject: str | None) -> dict[str, Any]:
        values = _filled(self._elements) | self._inputs
        if self._subject:
            listed = isinstance(get_nullable_type(self._elements[self._subject].type), GraphQLList)
            values[self._subject] = [subject] if listed else subject
        if self.row.replay:
            values["after"] = self.row.replay.after
        return {"input": values} if "input" in self._field.args else values

    def text(self, alias: str, names: Sequence[str]) -> tuple[list[str], str]:
        """The definitions of its variables, and the field."""
        given = ", ".join(f"{name}: ${alias}_{name}" for name in names)
        return (
            [f"${alias}_{name}: {self._field.args[name].type}" for name in names],
            f"{alias}: {self.root}{f'({given})' if given else ''} {self._selection}",
        )

    def outcome(self, result: Result, alias: str) -> Outcome:
        for error in result.get("errors", []):
            if (error.get("path") or [alias])[0] == alias:
                code, expected = code_of(error), self.row.past_the_rules
                if expected and error["message"].startswith(expected):
                    return Outcome(True, f"{code}: {error['message']}")
                if code in DENIALS:
                    return Outcome(False, code)
                # A query has no path if the whole request was refused. A stream never has one.
                past = code in _PAST_THE_RULES and (error.get("path") or code == "PLAN_REQUIRED")
                return Outcome(True if past else None, f"{code}: {error['message']}")
        value = (result.get("data") or {}).get(alias)
        if value is None:
            return Outcome(False, "null")
        for error in value["userErrors"] if self.kind == "mutation" else ():
            unseen = error["code"] == "NOT_FOUND" and error["field"] == ["input", self._subject]
            return Outcome(not unseen, f"the user error {error['code']}")
        return Outcome(True, ALLOWED)


def _filled(inputs: Mapping[str, Any]) -> dict[str, Any]:
    return {name: _filler(one.type) for name, one in inputs.items() if is_required_argument(one)}


def _filler(kind: Any) -> Any:
    kind = get_nullable_type(kind)
    if isinstance(kind, GraphQLList):
        return [_filler(kind.of_type)]
    if isinstance(kind, GraphQLInputObjectType):
        return _filled(kind.fields)
    if isinstance(kind, GraphQLEnumType):
        return next(iter(kind.values))
    return _FILLERS.get(kind.name, "")


def without_a_row(schema: GraphQLSchema, probes: Sequence[Probe]) -> Iterator[str]:
    """Each root field, entity type and field with a rule of its own needs one."""
    covered = {name for probe in probes for name in probe.covers if "." in name}
    covered |= {probe.row.path for probe in probes}
    roots = tuple(f"{root.name}." for root in root_types(schema))
    for name, element in elements(schema):
        if isinstance(element, GraphQLObjectType):
            needs = is_entity(element)
        else:
            needs = name.startswith(roots) or rule_of(element) is not None
        if needs and name not in covered:
            yield name
