"""A frontend's `.graphql` files and scripts, as one set of operations and fragments."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import orjson
from graphql import (
    FragmentDefinitionNode,
    GraphQLError,
    Node,
    ObjectTypeExtensionNode,
    OperationDefinitionNode,
    Source,
    TypeDefinitionNode,
    parse,
)

from core.errors import SetupError
from gateway.contract.sdl import read_text
from gateway.contract.tags import SCRIPTS, templates

_SUFFIXES = (".graphql", ".gql", *SCRIPTS)
_BUILT = ("node_modules", "dist", "build", "__generated__")
_NOTHING = re.compile(r"(?:[\s,]|#[^\r\n]*+)*+")


@dataclass(frozen=True, order=True)
class Finding:
    file: str
    line: int
    column: int
    severity: Literal["error", "warning"]
    message: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}: {self.severity}: {self.message}"


def finding(node: Node, severity: Literal["error", "warning"], message: str) -> Finding:
    assert node.loc
    start = node.loc.start_token
    return Finding(node.loc.source.name, start.line, start.column, severity, message)


@dataclass
class Documents:
    operations: list[OperationDefinitionNode] = field(default_factory=list)
    fragments: dict[str, FragmentDefinitionNode] = field(default_factory=dict)
    local_fields: set[tuple[str, str]] = field(default_factory=set)
    """What the client adds to the server's types with `extend type`."""
    local_types: set[str] = field(default_factory=set)
    findings: list[Finding] = field(default_factory=list)


def read_variables(path: Path) -> dict[str, Any]:
    try:
        values = orjson.loads(read_text(path))
    except ValueError as error:
        raise SetupError(f"{path} is not JSON: {error}") from error
    if not isinstance(values, dict):
        raise SetupError(f"{path} must hold a JSON object, with a value for each variable")
    return values


def read_documents(paths: Sequence[Path], but: Path) -> Documents:
    """`but` is the schema, which may lie among them."""
    # A file that is named twice, or through a link, counts once.
    files = {file.resolve(): file for path in paths for file in _files(path)}
    files.pop(but.resolve(), None)
    documents = Documents()
    named: dict[tuple[str, str], Node] = {}
    for file in files.values():
        for node in _definitions(file, documents.findings):
            if isinstance(node, ObjectTypeExtensionNode):
                added = node.fields or ()
                documents.local_fields |= {(node.name.value, one.name.value) for one in added}
            elif isinstance(node, TypeDefinitionNode):
                documents.local_types.add(node.name.value)
            if not isinstance(node, OperationDefinitionNode | FragmentDefinitionNode):
                continue
            first = named.setdefault((node.kind, node.name.value), node) if node.name else node
            if node.name and first is not node:
                place = finding(first, "error", "")
                message = f"{node.name.value} is also defined at {place.file}:{place.line}."
                documents.findings.append(finding(node, "error", message))
            if isinstance(node, OperationDefinitionNode):
                documents.operations.append(node)
            elif first is node:
                documents.fragments[node.name.value] = node
    if not (documents.operations or documents.fragments or documents.findings):
        raise SetupError(f"there is no operation or fragment in {', '.join(map(str, paths))}")
    return documents


def _files(path: Path) -> Iterator[Path]:
    if not path.exists():
        raise SetupError(f"there is no {path}")
    if not path.is_dir():
        yield path
    for folder, inner, names in os.walk(path):
        inner[:] = sorted(name for name in inner if name not in _BUILT and name[0] != ".")
        for name in sorted(names):
            if name.lower().endswith(_SUFFIXES) and name[0] != ".":
                yield Path(folder, name)


def _definitions(file: Path, findings: list[Finding]) -> Iterator[Node]:
    try:
        text = read_text(file)
    except SetupError as error:
        findings.append(Finding(str(file), 1, 1, "error", str(error)))
        return
    if file.suffix.lower() not in SCRIPTS:
        yield from _parsed(Source(text, str(file)), findings)
        return
    for template in templates(text):
        if template.computed:
            message = "Not checked: part of this document comes from ${...}."
            findings.append(Finding(str(file), template.line, 1, "warning", message))
        else:
            yield from _parsed(Source(template.text, str(file)), findings)


def _parsed(source: Source, findings: list[Finding]) -> Sequence[Node]:
    try:
        return () if _NOTHING.fullmatch(source.body) else parse(source).definitions
    except GraphQLError as error:
        line, column = error.locations[0] if error.locations else (1, 1)
        findings.append(Finding(source.name, line, column, "error", error.message))
    except RecursionError:
        findings.append(
            Finding(source.name, 1, 1, "error", "The file nests too deeply to be read.")
        )
    return ()
