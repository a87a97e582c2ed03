"""How a column's value travels inside the JSON of a compiled read, and comes back the same.

Postgres builds JSON arrays in about half the time that it takes for nested records, and so does
the worker read them.
"""

from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime
from enum import Enum
from operator import itemgetter
from struct import Struct, unpack
from typing import Any, NamedTuple, get_args, get_origin
from uuid import UUID

from asyncpg.pgproto.pgproto import UUID as FastUUID

_DOUBLE = Struct(">d").unpack


class Codec(NamedTuple):
    sql: str = "{}"
    """Around the value's own SQL."""
    decode: Callable[[Any], Any] | None = None
    """For any value but null. None if JSON has it as it is."""
    decode_all: Callable[[list[Any]], list[Any]] | None = None
    """A quicker way for many values."""

    def reader(self, index: int) -> Callable[[Any], Any]:
        if (decode := self.decode) is None:
            return itemgetter(index)
        return lambda record: None if (value := record[index]) is None else decode(value)

    def column(self, index: int, records: Sequence[Any]) -> list[Any]:
        values = list(map(itemgetter(index), records))
        if (decode := self.decode) is None:
            return values
        if None in values:
            return [None if value is None else decode(value) for value in values]
        return self.decode_all(values) if self.decode_all else list(map(decode, values))


class Unsupported(Exception):
    """No compiled read can do this, such as carry a type that has no codec. The loaders must."""


def _doubles(texts: list[str]) -> list[float]:
    return list(unpack(f">{len(texts)}d", bytes.fromhex("".join(texts))))


PLAIN = Codec()
_CODECS: dict[Any, Codec] = {
    **dict.fromkeys([str, int, bool, dict], PLAIN),
    UUID: Codec(decode=FastUUID),
    date: Codec(decode=date.fromisoformat),
    datetime: Codec(decode=lambda text: datetime.fromisoformat(text).astimezone(UTC)),
    bytes: Codec("encode({}, 'hex')", bytes.fromhex),
    # As text, a float would depend on `extra_float_digits`, and a whole one would read as an int.
    float: Codec(
        "encode(float8send({}), 'hex')", lambda text: _DOUBLE(bytes.fromhex(text))[0], _doubles
    ),
}
_BY_SQL_TYPE = {
    **dict.fromkeys(["int", "bigint", "smallint"], int),
    "text": str,
    "bool": bool,
    "uuid": UUID,
    "date": date,
    "timestamptz": datetime,
    "float8": float,
}


def codec_for(kind: Any) -> Codec:
    """For a Python class, a list of one, or the name of an SQL type."""
    kind = _BY_SQL_TYPE.get(kind, kind)
    if get_origin(kind) is list:
        item = codec_for(get_args(kind)[0])
        if item.sql == PLAIN.sql:
            each = item.decode
            return Codec(decode=each and (lambda items: [one and each(one) for one in items]))
    elif isinstance(kind, type) and issubclass(kind, Enum):
        return Codec(decode={member.value: member for member in kind}.__getitem__)
    elif (get_origin(kind) or kind) in _CODECS:
        return _CODECS[get_origin(kind) or kind]
    raise Unsupported(kind)


def has_short_values(kind: Any) -> bool:
    short = (int, float, date, UUID, Enum)
    return isinstance(kind, type) and issubclass(kind, short)
