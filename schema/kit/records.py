"""The kinds of record that `moim import data` reads.

An area lists them, or their modules, in `Area(records=...)`:

    @record_kind("note", NOTES)
    class NoteRecord:
        '''A note in a space.'''

        space_id: ID = old_id("space", "Its space.")
        author_id: ID = old_id(ACCOUNT, "Who wrote it.")
        body: str = like(CreateNote)
        created_at: datetime = past("When it was written.")

That reads `{"record": "note", "id": "n1", "spaceId": "s1", "authorId": "u1", ...}`, and inserts
the fields as the columns of the same names. For anything more, pass a `store` function, as in
`resolvers/spaces/records.py`. Any input declaration, such as `line` or `value`, is a field too.

The mechanism stores each kind after those that it names, and skips what was imported before.
`store` runs in a transaction, with no viewer, and with the group of every named row locked, and
then every named account. Those rows exist and are not being deleted. `ctx.emit` does nothing there.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import strawberry
from strawberry.types.field import StrawberryField

from datasources.imports.id_map import ACCOUNT as ACCOUNT
from datasources.table import Table
from resolvers.imports.records import Store
from schema.kit.inputs import ACCEPTS, Accepts, describe

NAMES, PICTURE_OF, PAST = "names", "picture_of", "past"


@dataclass(frozen=True, eq=False)
class RecordKind:
    name: str
    description: str
    table: Table[Any]
    fields: Sequence[StrawberryField]
    store: Store | None
    key: Sequence[str]
    after: Sequence[str]
    order: Sequence[str]


def record_kind(
    name: str,
    table: Table[Any],
    store: Store | None = None,
    *,
    key: Sequence[str] = (),
    after: Sequence[str] = (),
    order: str | Sequence[str] = (),
) -> Callable[[type], RecordKind]:
    """`table` holds the row that a record's old id stands for. `name` is stored: never change it.

    `key` lists required fields that tell records apart, which makes `id` optional. `after` lists
    kinds to store first, besides those that it names. Records come in the order of the files, or
    of the one or two fields in `order`.
    """

    ordering = [order] if isinstance(order, str) else order

    def build(cls: type) -> RecordKind:
        for attribute, declared in list(vars(cls).items()):
            if isinstance(declared, _Like):
                setattr(cls, attribute, declared.field(attribute))
        fields = fields_of(strawberry.input(cls))
        return RecordKind(name, describe(cls), table, fields, store, key, after, ordering)

    return build


def old_id(kind: str, description: str) -> Any:
    """The old id of an account, or of a record of another kind. `store` gets its row."""
    return strawberry.field(description=description, metadata={NAMES: kind})


def past(description: str) -> Any:
    """A time that has come."""
    return strawberry.field(description=description, metadata={PAST: True})


def picture(description: str, *, of: str, most: int | None = None) -> Any:
    """A path in the folder of pictures, or a list of at `most` so many.

    `of` is the required field that names the account whose upload it becomes. If it names
    another row, add the attribute that holds the user's id, as in `author_id.user_id`.
    """
    metadata = {PICTURE_OF: of, ACCEPTS: Accepts(most_items=most)}
    return strawberry.field(description=description, metadata=metadata)


def like(source: Any, name: str | None = None, description: str | None = None) -> Any:
    """The checks and default of a field of a mutation's input, or of an input type.

    It is the field of the same name, unless `name` is given.
    """
    return _Like(source, name, description)


@dataclass(frozen=True)
class _Like:
    source: Any
    name: str | None
    description: str | None

    def field(self, attribute: str) -> Any:
        source, name = self.source, self.name or attribute
        if isinstance(source, StrawberryField):
            source = source.arguments[0].type
        for one in fields_of(source):
            if one.python_name == name:
                said = self.description or one.description
                return strawberry.field(
                    description=said, default=one.default, metadata=one.metadata
                )
        raise TypeError(f"{source.__name__} has no field {name!r}")


def fields_of(input_type: Any) -> list[StrawberryField]:
    return list(input_type.__strawberry_definition__.fields)


def kinds_in(declared: object) -> list[RecordKind]:
    """The kind itself, or every one in a module."""
    members = vars(declared).values() if isinstance(declared, ModuleType) else [declared]
    return [member for member in members if isinstance(member, RecordKind)]
