"""SQL that gives a value's JSON text, the same to the byte as the worker would write it."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, groupby
from typing import NamedTuple

IRREGULAR = "\x01"
"""Stands in the place of a denial, or of a value that Postgres cannot write. JSON escapes this
character, so no stored text can pass for it."""
MOST_ARGUMENTS = 100
"""Of a function in Postgres."""


class Literal(str):
    """A piece of the text itself, where any other piece is SQL. Never a caller's text."""

    __slots__ = ()


class Text(NamedTuple):
    pieces: Sequence[str]
    """None of them is null while the value is regular."""
    irregular: Sequence[str] = ()
    """Conditions. Those of a row's fields are asked together, before anything of it is read."""

    def unless(self, *conditions: str) -> "Text":
        return Text(self.pieces, (*conditions, *self.irregular))

    def sql(self) -> str:
        arguments: list[str] = []
        for literal, run in groupby(self.pieces, lambda one: isinstance(one, Literal)):
            pieces = list(run)
            arguments += [_quoted("".join(pieces))] if literal else pieces
        while len(arguments) > MOST_ARGUMENTS:
            arguments[:MOST_ARGUMENTS] = [f"concat({', '.join(arguments[:MOST_ARGUMENTS])})"]
        sql = f"concat({', '.join(arguments)})"
        if not self.irregular:
            return sql
        conditions = " OR ".join(dict.fromkeys(self.irregular))
        return f"CASE WHEN {conditions} THEN {_quoted(IRREGULAR)} ELSE {sql} END"


def constant(text: str) -> Text:
    return Text([Literal(text)])


def joined(parts: Iterable[Text]) -> Text:
    pieces, irregular = zip(*parts, strict=True)
    return Text([*chain(*pieces)], [*chain(*irregular)])


def nullable(text: Text, source: str, required: bool) -> Text:
    """`text` is that of the value `source`, which may be null."""
    if required:
        return text.unless(f"{source} IS NULL")
    return Text([f"CASE WHEN {source} IS NULL THEN 'null' ELSE {text.sql()} END"])


def subquery(sql: str, required: bool) -> Text:
    """For SQL that gives JSON text or null."""
    return Text([f"coalesce({sql}, {_quoted(IRREGULAR if required else 'null')})"])


def array(sql: str) -> Text:
    """For SQL that gives an array of JSON texts."""
    return Text([Literal("["), f"array_to_string({sql}, ',')", Literal("]")])


def string(sql: str) -> Text:
    """Also for a date, which JSON has in ISO 8601."""
    return Text([f"to_json({sql})"])


def plain_string(sql: str, prefix: str = "") -> Text:
    """For text in which nothing needs escaping."""
    return Text([Literal(f'"{prefix}'), sql, Literal('"')])


def boolean(sql: str) -> Text:
    return Text([f"{sql}::text"])


def integer(sql: str) -> Text:
    return Text([sql], [f"{sql} NOT BETWEEN -2147483648 AND 2147483647"])


def double(sql: str) -> Text:
    """Both sides write the shortest exact digits. They differ in when they use an exponent."""
    exact = "(SELECT current_setting('extra_float_digits')::int > 0)"
    plain = f"({sql} = 0 OR abs({sql}) BETWEEN 1e-4 AND 1e14)"
    point = f"CASE WHEN {sql} = trunc({sql}) THEN '.0' ELSE '' END"
    return Text([f"{sql}::float8", point], [f"NOT {plain}", f"NOT {exact}"])


def choice(sql: str, names: Mapping[str, str]) -> Text:
    """`names` has the name of each stored value."""
    whens = [f"WHEN {_quoted(value)} THEN {_quoted(name)}" for value, name in names.items()]
    return plain_string(f"CASE {sql}::text {' '.join(whens)} ELSE {_quoted(IRREGULAR)} END")


def _quoted(text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace("'", "''").replace("$", "\\x24")
    escaped = escaped.replace(IRREGULAR, "\\x01")
    return f"'{text}'" if escaped == text else f"E'{escaped}'"
