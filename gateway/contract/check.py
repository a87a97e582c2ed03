"""Holds a frontend's operations to the schema and to the server's limits."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any

from graphql import (
    FieldNode,
    GraphQLError,
    GraphQLSchema,
    NoDeprecatedCustomRule,
    NoUnusedFragmentsRule,
    TypeInfo,
    TypeInfoVisitor,
    Visitor,
    get_named_type,
    get_nullable_type,
    is_list_type,
    parse,
    print_ast,
    specified_rules,
    validate,
    value_from_ast_untyped,
    visit,
)

from core.errors import ApiError
from core.pages import MAX_PAGE
from core.settings import Settings
from gateway.contract.arguments import is_live, known_variables, refusals
from gateway.contract.clients import Sent
from gateway.contract.diff import cost_of
from gateway.contract.documents import Documents, Finding, finding
from gateway.contract.sdl import object_types, rule_of
from gateway.operations.limits import Measure, Meter, Size, enforce, too_complex

_RULES = [rule for rule in specified_rules if rule is not NoUnusedFragmentsRule]


@dataclass
class Checked:
    """A valid operation."""

    name: str
    type: str
    file: str
    line: int
    cost: int
    """With the largest page for each size that is an unknown variable."""
    rules: dict[str, list[str]]
    """Each rule that it meets, and where."""
    document: str
    live: bool = False
    denied: list[dict[str, str]] | None = None
    """Set once it has been run as a persona, unless it failed and no field was denied."""
    failed: list[str] = field(default_factory=list)
    """The codes of that run's other errors."""


@dataclass
class Report:
    cost_limit: int
    operations: list[Checked] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def check(
    schema: GraphQLSchema, documents: Documents, settings: Settings, variables: Mapping[str, Any]
) -> Report:
    report, found = Report(settings.max_cost), set(documents.findings)
    api, reached = _api(schema), set[str]()
    for node in documents.operations:
        try:
            sent = Sent(schema, documents, node)
            reached |= {name for name, _ in sent.copies}
            if not _valid(sent, found):
                continue
            if refused := refusals(sent, known_variables(sent, variables)):
                found |= _findings(sent, "error", refused)
            else:
                report.operations.append(_measured(sent, api, settings, variables, found))
        except RecursionError:
            found.add(finding(node, "error", "The operation nests too deeply."))
    for name, fragment in documents.fragments.items():
        on = fragment.type_condition.name.value
        if name not in reached and (on in schema.type_map or on not in documents.local_types):
            _valid(Sent(schema, documents, fragment), found)
    report.findings = sorted(found)
    return report


def _valid(sent: Sent, found: set[Finding]) -> bool:
    errors = validate(sent.schema, sent.document, _RULES)
    found |= _findings(sent, "error", errors)
    old = validate(sent.schema, sent.document, [NoDeprecatedCustomRule])
    found |= _findings(sent, "warning", old)
    return not errors


def _findings(sent: Sent, severity: Any, errors: Iterable[GraphQLError]) -> set[Finding]:
    def place(error: GraphQLError) -> Any:
        return next((node for node in error.nodes or () if node.loc), sent.node)

    return {finding(place(error), severity, str(error.message)) for error in errors}


def _measured(
    sent: Sent, api: Any, settings: Settings, given: Mapping[str, Any], found: set[Finding]
) -> Checked:
    def size(unknown: int) -> Size:
        values = {
            one.variable.name.value: value_from_ast_untyped(one.default_value)
            if one.default_value
            else unknown
            for one in sent.node.variable_definitions or ()
        }
        sizes = {n: v for n, v in {**values, **given}.items() if isinstance(v, int | list)}
        return Meter(api, sent.fragments, sizes).measure(sent.node)

    text, most = print_ast(sent.document), size(MAX_PAGE).cost
    try:
        if (tokens := parse(text, no_location=True).token_count) > settings.max_tokens:
            raise too_complex(Measure.TOKENS, settings.max_tokens, tokens)
        enforce(size(1), settings)
        if most > settings.max_cost:
            message = f"With pages of {MAX_PAGE}, the cost ({most:,}) is over the limit."
            found.add(finding(sent.node, "warning", message))
    except ApiError as error:
        found.add(finding(sent.node, "error", error.message))
    place, types = finding(sent.node, "error", ""), TypeInfo(sent.schema)
    rules = _Rules(types)
    visit(sent.document, TypeInfoVisitor(types, rules))
    name = sent.node.name.value if sent.node.name else "(anonymous)"
    met = {rule: sorted(places) for rule, places in sorted(rules.met.items())}
    kind, live = sent.node.operation.value, is_live(sent, known_variables(sent, given))
    return Checked(name, kind, place.file, place.line, most, met, text, live)


class _Rules(Visitor):
    def __init__(self, types: TypeInfo) -> None:
        super().__init__()
        self._types = types
        self.met: dict[str, set[str]] = {}

    def enter_field(self, node: FieldNode, *_: Any) -> None:
        parent, selected = self._types.get_parent_type(), self._types.get_field_def()
        if parent and selected:
            self._note(selected, f"{parent.name}.{node.name.value}")

    def enter_selection_set(self, *_: Any) -> None:
        if kind := get_named_type(self._types.get_type()):
            self._note(kind, kind.name)

    def _note(self, element: Any, name: str) -> None:
        if rule := rule_of(element):
            self.met.setdefault(rule, set()).add(name)


def _api(schema: GraphQLSchema) -> Any:
    """As much of the server's `Api` as its `Meter` reads, made from the SDL."""

    def binding(one: Any) -> SimpleNamespace:
        cost = cost_of(one)
        return SimpleNamespace(
            field=one,
            list_depth=int(is_list_type(get_nullable_type(one.type))),
            cost=SimpleNamespace(
                weight=cost["weight"],
                items=cost.get("items"),
                sized_by=cost.get("sizedBy"),
                when=cost.get("when"),
            ),
        )

    bindings = {
        kind.name: {name: binding(one) for name, one in kind.fields.items()}
        for kind in object_types(schema)
    }
    return SimpleNamespace(schema=schema, bindings=bindings)
