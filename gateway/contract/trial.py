"""Runs a frontend's queries as one persona of a demo, to see what would be denied."""

import re
from collections.abc import Mapping
from typing import Any

from graphql import (
    FieldNode,
    GraphQLSchema,
    NonNullTypeNode,
    VariableNode,
    Visitor,
    get_named_type,
    parse,
    visit,
)

from core.errors import SetupError
from gateway.contract.check import Checked, Report
from gateway.contract.documents import Finding
from gateway.contract.remote import DENIALS, Remote, code_of
from gateway.demo.folder import Demo


def with_ids(value: Any, ids: Mapping[str, str]) -> Any:
    """Puts the demo's id in the place of each "$name"."""
    if isinstance(value, dict):
        return {key: with_ids(one, ids) for key, one in value.items()}
    if isinstance(value, list):
        return [with_ids(one, ids) for one in value]
    return ids.get(value[1:], value) if isinstance(value, str) and value[:1] == "$" else value


async def run_as(
    schema: GraphQLSchema,
    report: Report,
    url: str,
    demo: Demo,
    persona: str,
    given: Mapping[str, Any],
) -> None:
    """Fills in `denied`. Mutations and subscriptions are never sent."""
    if persona not in demo.tokens:
        raise SetupError(f"there is no persona {persona}. There are: {', '.join(demo.tokens)}")
    token = demo.tokens[persona]
    async with Remote.open(url) as remote:
        if errors := (await remote.ask(token, "{ __typename }", {})).get("errors"):
            cause = errors[0]["message"]
            raise SetupError(f"{url} refused {persona}: {cause} Is --data its folder?")
        for operation in report.operations:
            if operation.type == "query":
                variables, missing = _variables(schema, operation, demo.ids, given)
                if missing:
                    message = f"Not run: give {', '.join(missing)} with --variables."
                    report.findings.append(_at(operation, "warning", message))
                else:
                    ask = remote.first_result if operation.live else remote.ask
                    result = await ask(token, operation.document, variables)
                    _note(report, operation, result.get("errors", []))
    report.findings.sort()


def _note(report: Report, operation: Checked, errors: list[dict[str, Any]]) -> None:
    denied: dict[str, dict[str, str]] = {}
    for error in errors:
        path = ".".join(step for step in error.get("path") or () if isinstance(step, str))
        if path and code_of(error) in {*DENIALS, "PLAN_REQUIRED"}:
            denied.setdefault(path, {"path": path, "code": code_of(error)})
            continue
        if code_of(error) not in operation.failed:
            operation.failed.append(code_of(error))
        if (found := _at(operation, "error", error["message"])) not in report.findings:
            report.findings.append(found)
    # What did not run cannot show that nothing is denied.
    operation.denied = list(denied.values()) if denied or not operation.failed else None


def _at(operation: Checked, severity: Any, message: str) -> Finding:
    return Finding(operation.file, operation.line, 1, severity, message)


def _variables(
    schema: GraphQLSchema, operation: Checked, ids: Mapping[str, str], given: Mapping[str, Any]
) -> tuple[dict[str, Any], list[str]]:
    document: Any = parse(operation.document)
    guesses = _Guesses(schema, ids)
    visit(document, guesses)
    variables, missing = {}, []
    for one in document.definitions[0].variable_definitions or ():
        name = one.variable.name.value
        if name in given:
            variables[name] = with_ids(given[name], ids)
        elif isinstance(one.type, NonNullTypeNode) and not one.default_value:
            if name in guesses.found:
                variables[name] = guesses.found[name]
            else:
                missing.append(f"${name}")
    return variables, missing


class _Guesses(Visitor):
    """`space(id: $x)` and `spaceId: $x` both get the demo's `space`."""

    def __init__(self, schema: GraphQLSchema, ids: Mapping[str, str]) -> None:
        super().__init__()
        self._roots = schema.query_type.fields if schema.query_type else {}
        self._ids = ids
        self.found: dict[str, str] = {}

    def enter_field(self, node: FieldNode, *_: Any) -> None:
        for argument in node.arguments or ():
            name, root = argument.name.value, self._roots.get(node.name.value)
            if not isinstance(argument.value, VariableNode):
                continue
            if name == "id" and root:
                kind = get_named_type(root.type).name
            elif name.endswith("Id"):
                kind = name[0].upper() + name[1:-2]
            else:
                continue
            named = self._ids.get(re.sub(r"\B(?=[A-Z])", "-", kind).lower())
            first = next((one for one in self._ids.values() if one.startswith(f"{kind}_")), None)
            if value := named or first:
                self.found.setdefault(argument.value.name.value, value)
