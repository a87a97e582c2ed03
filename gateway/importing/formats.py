"""Turns the declaration of a kind of record into its reader and its JSON Schema."""

import dataclasses
import difflib
import math
import re
from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime, timedelta
from enum import Enum
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

import orjson
from strawberry import ID, UNSET
from strawberry.types.base import StrawberryList, StrawberryOptional
from strawberry.types.field import StrawberryField
from strawberry.utils.str_converters import to_camel_case

from core.areas import Area, parts_of
from core.errors import SetupError, UserError
from datasources.imports.id_map import ACCOUNT, digest_of
from resolvers.imports.records import BadRecord
from schema.kit.inputs import ACCEPTS, Accepts
from schema.kit.records import NAMES, PAST, PICTURE_OF, RecordKind, fields_of, kinds_in
from schema.kit.scalars import SCALARS

KIND, OWN_ID = "record", "id"
_LONGEST_ID = 1_500  # That of a Firestore document.
_ID_SCHEMA = {"type": ["string", "integer"], "minLength": 1, "maxLength": _LONGEST_ID}
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_CLOCK_SLACK = timedelta(days=1)
_API_TIME = SCALARS[datetime].parse_value
_SQL_TIME = re.compile(r"([\d-]{10})[T ]([\d:.]{8,30}) ?(?:Z|UTC|([+-]\d\d)(?::?(\d\d))?)")

Read = Callable[[Any], Any]
Schema = dict[str, Any]


class _Invalid(Exception):
    """Each problem with the path to its field."""

    def __init__(self, *problems: tuple[tuple[str, ...], str]) -> None:
        self.problems = problems


class Field(NamedTuple):
    name: str
    keyword: str
    read: Read
    schema: Schema
    required: bool
    default: Any
    names: str | None
    """The kind of record whose old id it holds."""
    picture_of: str | None


class Format:
    def __init__(self, kind: RecordKind, now: datetime) -> None:
        self.kind = kind
        self._latest = now + _CLOCK_SLACK
        self.fields = [self._field(one) for one in kind.fields]
        self.references = [one for one in self.fields if one.names]
        self.pictures = [one for one in self.fields if one.picture_of]
        by_name = {one.name: one for one in self.fields}
        if by_name.keys() & {KIND, OWN_ID}:
            raise SetupError(f"the record {kind.name} cannot declare `{KIND}` or `{OWN_ID}`")
        self._key = [by_name[to_camel_case(name)] for name in kind.key]
        self._order = [by_name[to_camel_case(name)] for name in kind.order]
        if len(self._order) > 2:
            raise SetupError(f"the record {kind.name} is ordered by more than two fields")
        self._read = _object_reader(self.fields, (KIND, OWN_ID))

    def digest(self, given: dict[str, Any]) -> bytes:
        """What tells this record from every other."""
        if given.get(OWN_ID) is not None or not self._key:
            return digest_of(self.kind.name, _read_one(OWN_ID, _old_id, given))
        key = [_read_one(one.name, one.read, given) for one in self._key]
        return digest_of(f"{self.kind.name} by key", orjson.dumps(key).decode())

    def position(self, given: dict[str, Any]) -> list[str | float]:
        """Two values to sort by. A bad one is reported later, with the record's other faults."""
        position: list[str | float] = [0, 0]
        for index, one in enumerate(self._order):
            try:
                value = one.read(given.get(one.name))
            except (ValueError, UserError):
                continue
            if isinstance(value, datetime):
                value = value.timestamp()
            position[index] = value if isinstance(value, int | float) else str(value)
        return position

    def read(self, given: dict[str, Any]) -> dict[str, Any]:
        try:
            return self._read(given)
        except _Invalid as error:
            raise _bad_record(error) from None

    @property
    def schema(self) -> Schema:
        own = _object_schema(self.fields)
        said = "Its id in the old system, unique among all records of this kind."
        first = {KIND: {"const": self.kind.name}, OWN_ID: {"description": said, **_ID_SCHEMA}}
        return {
            "description": self.kind.description,
            **own,
            "properties": first | own["properties"],
            "required": [KIND, *([] if self._key else [OWN_ID]), *own["required"]],
        }

    def _field(self, declared: StrawberryField) -> Field:
        name, metadata = declared.python_name, declared.metadata
        optional = isinstance(declared.type, StrawberryOptional)
        default = None if declared.default in (dataclasses.MISSING, UNSET) else declared.default
        read, schema = self._typed(declared.type, declared)
        if default is not None:
            schema = _or_null(schema) | {"default": default}
        return Field(
            name=to_camel_case(name),
            keyword=name.removesuffix("_id") if NAMES in metadata else name,
            read=read,
            schema={"description": declared.description, **schema},
            required=not optional and default is None,
            default=default,
            names=metadata.get(NAMES),
            picture_of=metadata.get(PICTURE_OF),
        )

    def _typed(self, kind: Any, declared: StrawberryField) -> tuple[Read, Schema]:
        accepts: Accepts = declared.metadata.get(ACCEPTS) or Accepts()
        if isinstance(kind, StrawberryOptional):
            read, schema = self._typed(kind.of_type, declared)
            return read, _or_null(schema)
        if isinstance(kind, StrawberryList):
            read, schema = self._typed(kind.of_type, declared)
            most = accepts.most_items or 0
            return _list_reader(read, most), {"type": "array", "items": schema, "maxItems": most}
        if accepts.table or accepts.upload:
            where = f"{self.kind.name}.{declared.python_name}"
            raise SetupError(f"the record field {where} needs `old_id` or `picture`")
        if hasattr(kind, "__strawberry_definition__") and not hasattr(kind, "wrapped_cls"):
            fields = [self._field(one) for one in fields_of(kind)]
            if any(one.names or one.picture_of for one in fields):
                raise SetupError(f"the record {self.kind.name} has a nested id or picture")
            return _object_reader(fields), _object_schema(fields)
        read, schema = _scalar(getattr(kind, "wrapped_cls", kind))
        if accepts.bounds:
            names = ("minLength", "maxLength") if kind is str else ("minimum", "maximum")
            schema = schema | dict(zip(names, accepts.bounds, strict=True))
        if check := self._past if PAST in declared.metadata else accepts.check:
            return lambda value: check(read(value)), schema
        return read, schema

    def _past(self, moment: datetime) -> datetime:
        if not _EPOCH <= moment <= self._latest:
            raise ValueError("Use a time between 1970 and now.")
        return moment


def declared_kinds(areas: Sequence[Area]) -> list[RecordKind]:
    return [kind for one in parts_of(areas, lambda area: area.records) for kind in kinds_in(one)]


def formats_in_order(kinds: Sequence[RecordKind], now: datetime) -> dict[str, Format]:
    """Each comes after the kinds that it needs."""
    formats: dict[str, Format] = {}
    for kind in kinds:
        if formats.setdefault(kind.name, Format(kind, now)).kind is not kind:
            raise SetupError(f"two kinds of record are named {kind.name}")
    needs: dict[str, list[str]] = {}
    for name, one in formats.items():
        needs[name] = [*one.kind.after, *(str(field.names) for field in one.references)]
        if unknown := set(needs[name]) - {*formats, ACCOUNT}:
            raise SetupError(f"the record {name} needs {min(unknown)}, which no area declares")
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        raise SetupError(f"kinds of record name each other: {', '.join(error.args[1])}") from None
    return {name: formats[name] for name in order if name in formats}


def json_schema(kinds: Sequence[RecordKind]) -> bytes:
    formats = formats_in_order(kinds, _EPOCH)
    names = [kind.name for kind in kinds]
    whole = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "One line of a file for `moim import data`",
        "type": "object",
        "required": [KIND],
        "properties": {KIND: {"enum": names}},
        "allOf": [
            {"if": {"properties": {KIND: {"const": name}}}, "then": {"$ref": f"#/$defs/{name}"}}
            for name in names
        ],
        "$defs": {name: formats[name].schema for name in names},
    }
    return orjson.dumps(whole, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)


def suggestion(given: str, known: Sequence[str]) -> str:
    close = difflib.get_close_matches(to_camel_case(given[:100]), known, 1)
    return f"Did you mean {close[0]}?" if close else f"Use one of {', '.join(known)}."


def _object_reader(
    fields: Sequence[Field], ignored: Sequence[str] = ()
) -> Callable[[Any], dict[str, Any]]:
    known = {*ignored, *(one.name for one in fields)}
    steps = [(one.name, one.keyword, one.read, one.required, one.default) for one in fields]

    def read_object(given: Any) -> dict[str, Any]:
        if type(given) is not dict:
            raise ValueError("Use an object.")
        values, problems = {}, list[tuple[tuple[str, ...], str]]()
        if not known.issuperset(given):
            names = [one.name for one in fields]
            for name in [name for name in given if name not in known][:5]:
                shown = repr(name[:100])[1:-1]
                problems.append(((shown,), f"There is no such field. {suggestion(name, names)}"))
        for name, keyword, read, required, default in steps:
            if (value := given.get(name)) is not None:
                try:
                    values[keyword] = read(value)
                except (ValueError, UserError, _Invalid) as error:
                    problems += _under(name, error)
            elif required:
                problems.append(((name,), "This is required."))
            else:
                values[keyword] = default
        if problems:
            raise _Invalid(*problems)
        return values

    return read_object


def _list_reader(read: Read, most: int) -> Read:
    def read_list(given: Any) -> list[Any]:
        if type(given) is not list or len(given) > most:
            raise ValueError(f"Use a list of at most {most:,} items.")
        values = []
        for index, item in enumerate(given):
            try:
                values.append(read(item))
            except (ValueError, UserError, _Invalid) as error:
                raise _Invalid(*_under(str(index), error)) from None
        return values

    return read_list


def _read_one(name: str, read: Read, given: dict[str, Any]) -> Any:
    if (value := given.get(name)) is None:
        raise BadRecord("This is required.", name)
    try:
        return read(value)
    except (ValueError, UserError, _Invalid) as error:
        raise _bad_record(_Invalid(*_under(name, error))) from None


def _under(name: str, error: Exception) -> list[tuple[tuple[str, ...], str]]:
    problems = error.problems if isinstance(error, _Invalid) else [((), str(error))]
    return [((name, *path), message) for path, message in problems]


def _bad_record(error: _Invalid) -> BadRecord:
    return BadRecord(" ".join(str(BadRecord(said, *path)) for path, said in error.problems))


def _object_schema(fields: Sequence[Field]) -> Schema:
    return {
        "type": "object",
        "properties": {one.name: one.schema for one in fields},
        "required": [one.name for one in fields if one.required],
        "additionalProperties": False,
    }


def _or_null(schema: Schema) -> Schema:
    if "enum" in schema:
        return schema | {"enum": list(dict.fromkeys([*schema["enum"], None]))}
    types = [schema["type"]] if isinstance(schema["type"], str) else schema["type"]
    return schema | {"type": list(dict.fromkeys([*types, "null"]))}


def _scalar(kind: Any) -> tuple[Read, Schema]:
    if isinstance(kind, type) and issubclass(kind, Enum):
        members = kind.__members__

        def read_member(given: Any) -> Enum:
            if type(given) is not str or given not in members:
                raise ValueError(f"Use one of {', '.join(members)}.")
            return members[given]

        return read_member, {"enum": list(members)}
    if kind not in _SCALARS:
        raise SetupError(f"a record cannot have a field of the type {kind}")
    return _SCALARS[kind]


def _old_id(given: Any) -> str:
    if type(given) is int or (type(given) is str and 0 < len(given) <= _LONGEST_ID):
        return str(given)
    raise ValueError(f"Use a whole number, or text of 1 to {_LONGEST_ID:,} characters.")


def _text(given: Any) -> str:
    if type(given) is not str:
        raise ValueError("Use text, in quotes.")
    return given


def _time(given: Any) -> Any:
    """As the API reads it, and also as SQL databases print it: 2026-03-01 09:00:00+09."""
    try:
        return _API_TIME(given)
    except ValueError:
        if type(given) is not str or not (parts := _SQL_TIME.fullmatch(given)):
            raise
        day, clock, hours, minutes = parts.groups()
        return _API_TIME(f"{day}T{clock}{hours or '+00'}:{minutes or '00'}")


def _boolean(given: Any) -> bool:
    if type(given) is not bool:
        raise ValueError("Use true or false, without quotes.")
    return given


def _float(given: Any) -> float:
    if type(given) not in (int, float) or not math.isfinite(given):
        raise ValueError("Use a number, without quotes.")
    return float(given)


def _integer(given: Any) -> int:
    if not _float(given).is_integer() or not -(2**31) <= given < 2**31:
        raise ValueError("Use a whole number of at most 32 bits.")
    return int(given)


_SCALARS: dict[Any, tuple[Read, Schema]] = {
    ID: (_old_id, _ID_SCHEMA),
    str: (_text, {"type": "string"}),
    bool: (_boolean, {"type": "boolean"}),
    int: (_integer, {"type": "integer"}),
    float: (_float, {"type": "number"}),
    date: (SCALARS[date].parse_value, {"type": "string", "format": "date"}),
    datetime: (_time, {"type": "string", "format": "date-time"}),
}
