"""Requests that are past a limit, each in the form that takes longest to find out."""

from collections.abc import Callable
from typing import Any

# Nearly all that a body may hold.
_FULL = 1_040_000
_LONGEST = 99_000
"""Nearly all that a document may hold."""
_NODES = "query($ids: [ID!]!) { nodes(ids: $ids) { id } }"
_CREATE = """mutation($input: CreateSpaceInput!) {
    createSpace(input: $input) { userErrors { code } } }"""


def _ask(query: str, **variables: Any) -> dict[str, Any]:
    return {"query": query, "variables": variables}


def _chain(length: int, body: str) -> dict[str, Any]:
    links = (f"fragment f{n} on Query {{ {body.format(n + 1)} }}" for n in range(length))
    return _ask(f"{{ ...f0 }} {' '.join(links)} fragment f{length} on Query {{ __typename }}")


def _spaces(size: int, levels: int) -> dict[str, Any]:
    down = f"spaces(first: {size}) {{ nodes {{ "
    down += f"members(first: {size}) {{ nodes {{ space {{ " * levels
    return _ask(f"{{ viewer {{ {down} name {'}' * (3 * levels + 4)}")


def _named(literal: str) -> dict[str, Any]:
    return _ask(
        f"mutation {{ createSpace(input: {{name: {literal}}}) {{ userErrors {{ code }} }} }}"
    )


def _each(times: int, text: str) -> str:
    return " ".join(text.format(n) for n in range(times))


REQUESTS: dict[str, tuple[str, Callable[[], dict[str, Any] | bytes]]] = {
    "a document of 1 MB": ("length of the document", lambda: _named(f'"{"a" * _FULL}"')),
    "49,000 tokens": ("number of tokens", lambda: _ask("{" + " a" * (_LONGEST // 2) + "}")),
    "49,000 comments": ("number of tokens", lambda: _ask("#\n" * (_LONGEST // 2) + "{ a }")),
    "500,000 values in variables": ("values", lambda: _ask(_NODES, ids=[1] * (_FULL // 2))),
    "340,000 lists in variables": ("values", lambda: _ask(_NODES, ids=[[]] * (_FULL // 3))),
    "JSON nested a million deep": ("BAD_REQUEST", lambda: b"[" * _FULL),
    "a depth of 64": ("depth", lambda: _spaces(1, 20)),
    "a depth of 1,000": ("depth", lambda: _ask("{ a " * 1_000 + "}" * 1_000)),
    "1,600 aliases": ("aliases", lambda: _ask(f"{{ {_each(1_600, 'a{}: __typename')} }}")),
    "a cost of 100 million": ("cost", lambda: _spaces(100, 3)),
    "one field 4,900 times": ("TOO_COMPLEX", lambda: _ask("{" + " __typename" * 4_900 + "}")),
    "one object 1,200 times": ("TOO_COMPLEX", lambda: _ask("{" + " viewer {role}" * 1_200 + "}")),
    "60 fragments that double": ("TOO_COMPLEX", lambda: _chain(60, "...f{0} ...f{0}")),
    "a chain of 600 fragments": ("TOO_COMPLEX", lambda: _chain(600, "...f{0}")),
    "900 operations": ("operations", lambda: _ask(_each(900, "query q{} {{ __typename }}"))),
    "a name of 99 kB": ("length of a name", lambda: _ask(f"{{ {'a' * _LONGEST} }}")),
    "a number of 99 kB": ("VALIDATION_FAILED", lambda: _named("9" * _LONGEST)),
    "unknown fields": (
        "VALIDATION_FAILED",
        lambda: _ask(f"mutation {{ {_each(3, 'createReadingSubmissions{}')} }}"),
    ),
    "unknown types": (
        "VALIDATION_FAILED",
        lambda: _ask(f"{{ {_each(20, '... on CreateReadingSubmissionPayload{} {{ a }}')} }}"),
    ),
    "an unknown input with a name of 1 MB": (
        "BAD_USER_INPUT",
        lambda: _ask(_CREATE, input={"name": "a", "b" * _FULL: 1}),
    ),
    "a page of 101": ("BAD_USER_INPUT", lambda: _spaces(101, 0)),
    "a list of 4,900 ids": ("BAD_USER_INPUT", lambda: _ask(_NODES, ids=["a"] * 4_900)),
    "a text of 1 MB in a variable": (
        "TOO_LONG",
        lambda: _ask(_CREATE, input={"name": "a" * _FULL}),
    ),
    "a text of 99 kB in the document": ("TOO_LONG", lambda: _named(f'"{"a" * _LONGEST}"')),
    "the same, as escapes": ("TOO_LONG", lambda: _named('"' + "\\n" * (_LONGEST // 2) + '"')),
    "the same, as a block": ("TOO_LONG", lambda: _named('"""' + "a\n" * (_LONGEST // 2) + '"""')),
    "unknown inputs": (
        "BAD_USER_INPUT",
        lambda: _ask(_CREATE, input={f"descriptions{n}": 1 for n in range(4_900)}),
    ),
}
