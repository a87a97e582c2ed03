"""What to put in the place of a good value, by its type and the limits that it states."""

import re
from datetime import timedelta
from typing import NamedTuple

from graphql import (
    GraphQLEnumType,
    GraphQLInputObjectType,
    GraphQLList,
    get_nullable_type,
    is_non_null_type,
)

from core.ids import id_of_row
from datasources.files.tables import FileKind
from tests.support.files import picture, table

ODD_TEXTS = (
    *("", " \t", " a ", "a\r\nb", "\u200b", "\u3164", "\u0301", "\u202eabc", "\uffff\U0010ffff"),
    *("İßǅﬃ", "\u1112\u1161\u11ab", "👩‍👩‍👧‍👦", "²³①٣", "１２３４", "-", "0", "9" * 19),
    *("%_\\", "'\"{a,b}", "(?[*", "{0}{a.b}%s${x}", "<p><![a]><!--&#0;&#xD800;&#99999999999;"),
    *("https://[", "https://example.com:99999/%00", "../a/?#"),
)
# Each is one character that grows: under NFKC, when its case is folded, and in UTF-8.
_FILLERS = ("\ufdfa", "ΐ", "😀", "9")
_INTS = (0, 1, -1, 2**15, 2**31 - 1, -(2**31))
_FLOATS = (0, -0.0, 5e-324, 1e-46, 1e308, -1e308, 2**63)
_DATES = ("1000-01-01", "2999-12-31", "1582-10-10", "1948-06-01", "1969-12-31", "2024-02-29")
_TIMES = (
    "1000-01-01T00:00:00+23:59",
    "2999-12-31T23:59:59.999999999-23:59",
    "1970-01-01t00:00:00z",
)
_NEVER = {
    "Int": (2**31, 10**30, 1.5, "1"),
    "Float": ("NaN", True),
    "Boolean": ("true",),
    "Date": ("0000-01-01", "9999-12-31", "2026-02-30", "２０２６-01-01", 0),
    "DateTime": ("0001-01-01T00:00:00+23:59", "2026-01-01T23:59:60Z", "2026-01-01T00:00:00+99:99"),
    "String": ("a\x00b", "\ud800", 1),
    "ID": ("", "a\x00b", 1, "User_" + "g" * 32, "Query_" + "0" * 32, "a" * 5_000),
}
# One table that every importer can read.
ROW = {
    "name": "가상",
    "phone": "010-9876-5432",
    "role": "",
    "pin": "4826",
    "externalId": "x1",
    "address": "가상로 1",
    "category": "한식",
    "lat": "37.5",
    "lng": "127",
    "word": "猫舌",
    "reading": "ねこじた",
    "meaning": "뜻",
    "level": "N1",
    "kind": "",
    "key": "",
}
CELLS = (*ODD_TEXTS, "a\x00b", "NaN", "1e999", "9" * 5_000, *(one * 20 for one in _FILLERS))


class Upload(NamedTuple):
    """Stands for the id that the caller gets for these bytes."""

    kind: str
    data: bytes


class Value(NamedTuple):
    value: object
    wrong: bool = False
    """Whether it must be refused. The others may be taken."""


def good_upload(kind):
    if kind is FileKind.IMAGE:
        return Upload("image", picture())
    return Upload("document", table([ROW, ROW.values()]))


def values_for(kind, description, one, maker):
    """`one` is the input's binding, and `maker` makes good values."""
    yield Value(None, is_non_null_type(kind))
    kind = get_nullable_type(kind)
    if isinstance(kind, GraphQLList):
        most = _number(re.search(r"At most ([\d,]+) items", description)[1])
        item = maker.value(kind.of_type, one)
        yield from map(Value, ([], item, [item, item], [item] * most))
        yield Value([maker.value(kind.of_type, one) for _ in range(most)])
        yield from (Value(wrong, True) for wrong in ([item] * (most + 1), [None], [[item]]))
    elif isinstance(kind, GraphQLInputObjectType):
        yield from (Value({}), Value(maker.value(kind, one)), Value({"unknown": 1}, True))
    elif isinstance(kind, GraphQLEnumType):
        yield from (*map(Value, kind.values), Value("unknown", True))
    else:
        # What is opaque is passed on as it came, and may hold anything.
        opaque = getattr(one.accepts.check, "__qualname__", "").startswith("opaque.")
        strict = not opaque and kind.name != "ID"
        yield from (Value(value, strict) for value in _NEVER[kind.name])
        yield Value(maker.value(kind, one))
        yield from _scalars(kind.name, description, one, maker)


def _scalars(name, description, one, maker):
    now = maker.world.moim.clock.now()
    near = [now + timedelta(days=days) for days in (-400, -1, 0, 1, 400)]
    match name:
        case "Boolean":
            yield from map(Value, (True, False))
        case "Date":
            yield from map(Value, (*_DATES, *(str(moment.date()) for moment in near)))
        case "DateTime":
            yield from map(Value, (*_TIMES, *(moment.isoformat() for moment in near)))
        case "Int" | "Float":
            yield from _numbers(_INTS if name == "Int" else _FLOATS, description)
        case "String":
            yield from _texts(description, maker.random)
        case "ID":
            yield from _ids(one, maker)


def _numbers(extremes, description):
    span = re.search(r"From (\S+) to (\S+)\.( At most \S+ items\.)?$", description)
    if not span:
        yield from map(Value, extremes)
        return
    least, most = _number(span[1]), _number(span[2])
    for value in dict.fromkeys((*extremes, least - 1, least, most, most + 1)):
        yield Value(value, not least <= value <= most)


def _texts(description, random):
    yield from map(Value, ODD_TEXTS)
    span = re.search(r"([\d,]+) characters\.( At most \S+ items\.)?$", description)
    most = _number(span[1]) if span else 1_000
    yield from (Value(filler * most) for filler in _FILLERS)
    yield Value(f"&#{'9' * most}"[:most])
    # It does not compress, so it is as large as an index entry can get.
    yield Value("".join(chr(random.randrange(0x20000, 0x2A000)) for _ in range(most)))
    yield Value("".join(random.choices(ODD_TEXTS, k=most))[:most])
    yield Value("a" * (most + 1), bool(span))


def _ids(one, maker):
    world, random = maker.world, maker.random
    if one.accepts.upload:
        yield from (Value(good_upload(kind), kind is not one.accepts.upload) for kind in FileKind)
        yield from (Value("File_" + "0" * 32, True), Value(random.choice(world.ids), True))
        if one.accepts.upload is FileKind.DOCUMENT:
            yield from (Value(Upload("document", data)) for data in _documents(random))
    elif own := one.accepts.table:
        name = own.model.__name__
        other = random.choice([id for id in world.ids if not id.startswith(f"{name}_")])
        for wrong in (other, f"{name}_{other[-32:]}", f"{name}_{'0' * 32}"):
            yield Value(wrong, True)
        rows = world.rows[own]
        if real := maker.subject if one.accepts.subject else None:
            yield Value(other[:-32] + real.id.hex, True)
        yield from (Value(id_of_row(row)) for row in random.sample(rows, min(5, len(rows))))
    else:
        for name, id in {id.partition("_")[0]: id for id in world.ids}.items():
            yield from (Value(id), Value(f"{name}_{'0' * 32}"))


def _documents(random):
    yield from (random.randbytes(200), table([ROW]), table([ROW, *[ROW.values()] * 2]))
    for column in ROW:
        for cell in random.sample(CELLS, 3):
            yield table([ROW, (ROW | {column: cell}).values()])


def _number(text):
    number = float(text.replace(",", ""))
    return int(number) if number.is_integer() else number
