"""Input fields and arguments. Each declaration both documents its limits and enforces them."""

import dataclasses
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import strawberry

from core.errors import Reason, UserError, UserErrorCode
from core.text import Form, clean, one_line
from datasources.files.tables import FileKind
from datasources.table import Table
from resolvers.files.attaching import file_key

ACCEPTS = "accepts"
REASON_LENGTH = 500
T = TypeVar("T", bound=type)
N = TypeVar("N", int, float)


@dataclass(frozen=True)
class Accepts:
    check: Callable[[Any], Any] | None = None
    """Returns the value to use, or raises a UserError. For a list, applies to each item."""
    table: Table[Any] | None = None
    """Makes the value an id. The resolver gets the row, under the name without `_id`."""
    subject: bool = False
    unseen: bool = False
    any_group: bool = False
    lock: Callable[[Any, Any], Awaitable[None]] | None = None
    """Given the context and the subject, takes the locks that must precede its group's."""
    clearable: bool = True
    most_items: int | None = None
    upload: FileKind | None = None
    """Makes the value the id of a file of this kind, which the caller must have uploaded."""
    bounds: tuple[float, float] | None = None
    """The least and the most that `check` lets pass: of a number, or of a text's length."""


def input_type(cls: T) -> T:
    return strawberry.input(cls, description=describe(cls))


def describe(cls: type) -> str:
    return " ".join((cls.__doc__ or "").split())


def value(description: str, *, default: Any = dataclasses.MISSING, clearable: bool = True) -> Any:
    """A boolean, an enum or a nested input. With `clearable=False`, null is refused."""
    return _field(description, Accepts(clearable=clearable), default)


def text(
    description: str,
    *,
    most: int,
    least: int = 1,
    form: Form | None = None,
    clearable: bool = True,
) -> Any:
    span = f"{least} to {most:,}" if least > 1 else f"At most {most:,}"
    check = partial(clean, most=most, least=least, form=form)
    accepts = Accepts(check, clearable=clearable, bounds=(least, most))
    return _field(f"{description} {span} characters.", accepts)


def line(description: str, *, most: int, least: int = 1, clearable: bool = True) -> Any:
    return text(description, most=most, least=least, form=one_line, clearable=clearable)


def reason(description: str) -> Any:
    return text(description, most=REASON_LENGTH, least=0)


def opaque(description: str, *, most: int = 1_000) -> Any:
    """A token, a cursor or a payload: passed on exactly as sent."""

    def check(given: str) -> str:
        if len(given) > most:
            raise UserError(
                UserErrorCode.TOO_LONG,
                Reason("TEXT_TOO_LONG", "Use at most {most:,} characters.", most=most),
            )
        return given

    return _field(description, Accepts(check))


def number(
    description: str,
    least: float,
    most: float,
    *,
    default: Any = dataclasses.MISSING,
    clearable: bool = True,
) -> Any:
    def check(given: N) -> N:
        if not least <= given <= most:
            raise UserError(
                UserErrorCode.OUT_OF_RANGE,
                Reason("NUMBER_OUT_OF_RANGE", "Use {least:,} to {most:,}.", least=least, most=most),
            )
        return given

    accepts = Accepts(check, clearable=clearable, bounds=(least, most))
    return _field(f"{description} From {least:,} to {most:,}.", accepts, default)


def subject(
    table: Table[Any],
    description: str,
    *,
    unseen: bool = False,
    lock: Callable[[Any, Any], Awaitable[None]] | None = None,
) -> Any:
    """The id that a root field acts on. Its group is locked and the field's rule is asked about it.

    The caller must pass the rule of its type too, unless it is `unseen`.
    """
    return _field(description, Accepts(table=table, subject=True, unseen=unseen, lock=lock))


def ref(table: Table[Any], description: str, *, any_group: bool = False) -> Any:
    """Another id, which must be visible to the caller and, by default, in the subject's group."""
    return _field(description, Accepts(table=table, any_group=any_group))


def upload(description: str, kind: FileKind = FileKind.IMAGE) -> Any:
    """The id that `POST /files` gave. The resolver gets its UUID, checked to be the caller's."""
    return _field(description, Accepts(file_key, upload=kind))


def many(item: Any, *, most: int) -> Any:
    """A list of what `item` declares."""
    accepts = dataclasses.replace(item.metadata[ACCEPTS], most_items=most)
    return _field(f"{item.description} At most {most:,} items.", accepts)


def _field(description: str, accepts: Accepts, default: Any = dataclasses.MISSING) -> Any:
    return strawberry.field(description=description, default=default, metadata={ACCEPTS: accepts})
