"""GraphQL inside JavaScript and TypeScript: the templates that Apollo, Relay and codegen read."""

import re
from collections.abc import Iterator
from typing import NamedTuple

SCRIPTS = (".js", ".jsx", ".mjs", ".cjs", ".ts", ".tsx", ".mts", ".cts", ".vue", ".svelte")

# Comments and strings are matched so that a tag inside one is passed over. This is no parser, so
# neither can reach far by mistake: a string ends with its line, and a block must begin one.
_PIECES = re.compile(
    r"""
    (?: (?<![\w$./`-]) (?:gql|graphql) \s* (?:\(\s*)? (?:/\*\s*GraphQL\s*\*/\s*)?
      | /\*\s*GraphQL\s*\*/\s*
    ) ` (?= \s* (?:[\#{]|\$\{|(?:query|mutation|subscription|fragment|extend)\b) )
    (?P<body> (?:[^`\\]|\\.)*+ ) `
    | (?<![:\w]) //[^\n]* | ^[ \t]*/\*(?!\s*GraphQL\s*\*/).*?\*/
    | "(?:[^"\\\n`]|\\.)*+" | '(?:[^'\\\n`]|\\.)*+'
    """,
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_INSIDE = re.compile(r'\$\{[^}]*\}|\#[^\n]*|"(?:[^"\\\n$]|\$(?!\{)|\\.)*+"|[{}()]')


class Template(NamedTuple):
    text: str
    """Padded, so that each token has the line and column that it has in the file."""
    line: int
    computed: bool
    """Whether part of a definition is known only when the script runs."""


def templates(script: str) -> Iterator[Template]:
    for found in _PIECES.finditer(script):
        if found["body"] is not None:
            start = found.start("body")
            lines, column = script.count("\n", 0, start), start - script.rfind("\n", 0, start) - 1
            text, computed = _without_placeholders(found["body"])
            yield Template("\n" * lines + " " * column + text, lines + 1, computed)


def _without_placeholders(body: str) -> tuple[str, bool]:
    """Between definitions, `${...}` brings in a fragment, which is read where it is defined."""
    depth, computed = 0, False

    def blanked(found: re.Match[str]) -> str:
        nonlocal depth, computed
        depth += (found[0] in "{(") - (found[0] in "})")
        if not found[0].startswith("${"):
            return found[0]
        computed |= depth > 0
        return re.sub(r"[^\r\n]", " ", found[0])

    return _INSIDE.sub(blanked, body), computed
