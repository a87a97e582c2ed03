"""Output types and fields. A field's source is a row or a plain object, never the type itself."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass
from inspect import get_annotations
from operator import attrgetter
from typing import Any, TypeVar

import strawberry
from strawberry.types.arguments import StrawberryArgument
from strawberry.types.base import get_object_definition

from core.ids import global_id
from datasources.batches import SqlRelation
from datasources.table import Table
from resolvers.context import Context
from schema.kit.cache_ids import CacheKey, cache_id_getter
from schema.kit.directives import Access, Directive
from schema.kit.inputs import describe
from schema.kit.keys import By, Column, KeySource, key_sources, key_values

SOURCE = "source"
_CACHE_ID = "A key for a client's cache. It may change with the value. It is not for `node`."
T = TypeVar("T", bound=type)

Batch = Callable[..., Awaitable[Sequence[Any]]]
"""`(ctx, parents, **arguments)` to one value, or one ApiError, for each parent."""


@dataclass(frozen=True)
class Read:
    """The value is on the parent."""

    get: Callable[[Any], Any] | None
    never_null: bool = False


@dataclass(frozen=True)
class NullWith:
    """A getter for a column that is withheld once `flag`, such as a time of deletion, is set."""

    column: str
    flag: str

    def __call__(self, row: Any) -> Any:
        return getattr(row, self.column) if getattr(row, self.flag) is None else None


@dataclass(frozen=True, kw_only=True)
class GlobalId(Read):
    """The global id of a row of `table`. `key` is the parent's attribute or a getter."""

    table: Table[Any]
    key: str | Callable[[Any], Any]


@dataclass(frozen=True)
class Resolve:
    """The values of all parents come from one call."""

    batch: Batch
    paged: bool = False
    """Then `batch` also takes `item_rule`, and `with_page_info` if the query may ask for it."""


@dataclass(frozen=True, kw_only=True)
class Link(Resolve):
    """The row of `table` whose id is in the parent's `column`."""

    table: Table[Any]
    column: str


@dataclass(frozen=True, kw_only=True)
class Related(Resolve):
    """A relation's value for `keys`. It is null where a key from the parent is null."""

    relation: SqlRelation[Any]
    keys: Mapping[str, KeySource]


@dataclass(frozen=True)
class Shape:
    """What stands behind an object type."""

    model: type | None
    table: Table[Any] | None = None


def object_type(
    *access: Access, of: type | None = None, cache_key: CacheKey | None = None
) -> Callable[[T], T]:
    """`of` is the class of its sources. Rules and interfaces need it.

    A `cache_key` gives it an `id`. Objects with equal keys must have equal fields.
    """

    def wrap(cls: T) -> T:
        if cache_key:
            get = cache_id_getter(cls.__name__, cache_key)
            cls.id = field(_CACHE_ID, get=get)  # type: ignore[attr-defined]
            cls.__annotations__ = {"id": strawberry.ID, **get_annotations(cls)}
        return declare(cls, Shape(of), *access)

    return wrap


def declare(cls: T, shape: Shape, *access: Access) -> T:
    cls.shape = shape  # type: ignore[attr-defined]
    return strawberry.type(cls, description=describe(cls), directives=access)


def interface(cls: T) -> T:
    return strawberry.interface(cls, description=describe(cls))


def field(
    description: str,
    *directives: Directive,
    get: Callable[[Any], Any] | None = None,
    never_null: bool = False,
) -> Any:
    """The parent's attribute of the same name, or `get(parent)`.

    `never_null` is for a nullable column that is set in every row that reaches the field.
    """
    return declared(description, directives, Read(get, never_null))


def related(
    source: Batch | SqlRelation[Any],
    description: str,
    *directives: Directive,
    args: type | None = None,
    by: By = "id",
) -> Any:
    """The value from a batch resolver, or from a relation whose first keys `by` gives."""
    if not isinstance(source, SqlRelation):
        return declared(description, directives, Resolve(source), args)
    keys = key_sources(list(source.keys), by, description)
    from_parent = [n for n, key in enumerate(keys.values()) if isinstance(key, Column)]

    async def values(ctx: Context, parents: Sequence[Any], **arguments: Any) -> list[Any]:
        columns = key_values(ctx, keys, parents, arguments)
        wanted: list[Any] = list(zip(*columns, strict=True) if len(keys) > 1 else columns[0])
        nulls = {n for key in from_parent for n, one in enumerate(columns[key]) if one is None}
        if not nulls:
            return await ctx.reads.many(source, wanted)
        return await ctx.reads.optional(
            source, [None if n in nulls else key for n, key in enumerate(wanted)]
        )

    return declared(description, directives, Related(values, relation=source, keys=keys), args)


def link(table: Table[Any], column: str, description: str, *directives: Directive) -> Any:
    """The row of `table` that the parent's `column` names."""
    key = attrgetter(column)

    async def rows(ctx: Context, parents: Sequence[Any]) -> list[Any]:
        return await ctx.reads.optional(table.by_id, list(map(key, parents)))

    return declared(description, directives, Link(rows, table=table, column=column))


def id_of(table: Table[Any], description: str, get: Callable[[Any], Any] | str) -> Any:
    """A global id, from the parent's attribute or from `get(parent)`."""
    key = attrgetter(get) if isinstance(get, str) else get
    name = table.model.__name__

    def shown(parent: Any) -> Any:
        return (found := key(parent)) and global_id(name, found)

    return declared(description, (), GlobalId(shown, table=table, key=get))


def declared(
    description: str, directives: Sequence[Directive], source: object, *args: type | None
) -> Any:
    """A field whose arguments are the fields of the `args` classes."""
    made = strawberry.field(
        description=description, directives=list(directives), metadata={SOURCE: source}
    )
    made.arguments = [argument for cls in args if cls for argument in _arguments(cls)]
    return made


def _arguments(cls: type) -> list[StrawberryArgument]:
    # A subclass inherits its parent's definition, which lacks its own fields.
    made = cls if "__strawberry_definition__" in vars(cls) else strawberry.input(cls)
    definition = get_object_definition(made, strict=True)
    return [
        StrawberryArgument(
            python_name=one.python_name,
            graphql_name=None,
            type_annotation=one.type_annotation,
            description=one.description,
            default=one.default if isinstance(one.default, int | str) else strawberry.UNSET,
            metadata=one.metadata,
        )
        for one in definition.fields
        if one.type_annotation
    ]
