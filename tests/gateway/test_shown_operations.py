"""Every operation that the project shows is let in by a server with the default limits."""

import asyncio
import re
from pathlib import Path

import pytest
from graphql import (
    DocumentNode,
    OperationDefinitionNode,
    get_nullable_type,
    is_enum_type,
    is_input_object_type,
    is_list_type,
    is_non_null_type,
    is_required_input_field,
    parse,
    print_ast,
    separate_operations,
    type_from_ast,
)

from gateway.contract.documents import read_documents
from gateway.explorer.pages import examples
from gateway.policy.startup import load_api

ROOT = Path(__file__).parents[2]
_BLOCK = re.compile(
    r"^ *```graphql\n((?: *#.*\n)* *(?:query|mutation|subscription|\{).*?)```", re.M | re.S
)
_CLIENT_DIRECTIVE = re.compile(r"@connection\([^)]*\)")
_SCALARS = {"Int": 20, "Float": 1, "Boolean": True}
_SCALARS |= {"Date": "2026-01-01", "DateTime": "2026-01-01T00:00:00Z"}
_REFUSALS = {"QUERY_TOO_COMPLEX", "GRAPHQL_PARSE_FAILED", "GRAPHQL_VALIDATION_FAILED"}


def in_files(*paths):
    found = read_documents(paths, but=ROOT / "schema.graphql")
    return [DocumentNode(definitions=(*found.operations, *found.fragments.values()))]


def in_pages():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    # Those of federation ask a router, whose schema is larger.
    texts = [page.read_text() for page in pages if page.stem != "federation"]
    blocks = [block for text in texts for block in _BLOCK.findall(text)]
    return [parse(_CLIENT_DIRECTIVE.sub("", block)) for block in blocks]


SOURCES = {
    "docs": in_pages,
    "explorer": lambda: [parse(example["query"]) for example in examples()],
    "example": lambda: in_files(ROOT / "examples/web/src"),
}


def sample(kind):
    kind = get_nullable_type(kind)
    if is_list_type(kind):
        return [sample(kind.of_type)]
    if is_input_object_type(kind):
        fields = kind.fields.items()
        return {name: sample(one.type) for name, one in fields if is_required_input_field(one)}
    return next(iter(kind.values)) if is_enum_type(kind) else _SCALARS.get(kind.name, "a")


async def refusals(moim, documents):
    """Why each operation was turned away before it ran, by its first line."""
    schema = load_api(moim.services.areas).schema

    async def ask(document):
        (node,) = [one for one in document.definitions if isinstance(one, OperationDefinitionNode)]
        declared = node.variable_definitions or ()
        kinds = {one.variable.name.value: type_from_ast(schema, one.type) for one in declared}
        variables = {name: sample(kind) for name, kind in kinds.items() if is_non_null_type(kind)}
        result = await moim.visitor.send(print_ast(document), variables)
        # A subscription is refused for its transport, which is looked at after the limits.
        ran = "extensions" in result or result.codes == ["BAD_REQUEST"]
        refused = not ran or not _REFUSALS.isdisjoint(result.codes)
        return print_ast(node).partition("\n")[0], result["errors"] if refused else None

    alone = [one for document in documents for one in separate_operations(document).values()]
    assert len(alone) > 5
    return {name: errors for name, errors in await asyncio.gather(*map(ask, alone)) if errors}


@pytest.mark.parametrize("source", SOURCES)
async def test_shown_operations_are_inside_the_limits(moim, source):
    assert await refusals(moim, SOURCES[source]()) == {}


async def test_an_operation_past_a_limit_would_be_found(start):
    assert await refusals(await start(max_cost=100), SOURCES["explorer"]())
