"""Nodes and connections."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass
from inspect import iscoroutinefunction
from typing import Any, Generic, TypeVar, cast

import strawberry

from core.ids import id_of_row
from core.pages import DEFAULT_PAGE, MAX_PAGE
from datasources.listing import Items, Listing
from datasources.table import Table
from permissions.rule import Rule
from resolvers import paging
from resolvers.context import Context
from schema.kit.directives import Access, Directive
from schema.kit.fields import (
    Batch,
    Resolve,
    Shape,
    declare,
    declared,
    field,
    interface,
    object_type,
    related,
)
from schema.kit.inputs import number, opaque
from schema.kit.keys import By, Constant, KeySource, key_sources, key_values

T = TypeVar("T", bound=type)
N = TypeVar("N")


@interface
class Node:
    """Something with a global id, which `node` can fetch again."""

    id: strawberry.ID = field("The global id.", get=id_of_row)


def entity(table: Table[Any], access: Access) -> Callable[[T], T]:
    """A Node type whose sources are the rows of `table`."""

    def wrap(cls: T) -> T:
        if cls.__name__ != (row := table.model.__name__):
            raise TypeError(f"{cls.__name__} and its row class, {row}, must have the same name")
        if not issubclass(cls, Node):
            raise TypeError(f"{cls.__name__} is an entity, so it must inherit from Node")
        return declare(cls, Shape(table.model, table), access)

    return wrap


@object_type()
class PageInfo:
    """Where a page lies in its list."""

    has_next_page: bool = field("Whether more follows. When paging back, whether `before` was set.")
    has_previous_page: bool = field(
        "Whether more precedes. When paging forward, whether `after` was set."
    )
    start_cursor: str | None = field("The cursor of the page's first item.")
    end_cursor: str | None = field("The cursor of the page's last item.")


@object_type()
class Edge(Generic[N]):
    """An item with its place in a list."""

    cursor: str = field("Pass it as `after` or `before` to page from here.")
    node: N = field("The item.")


@object_type()
class Connection(Generic[N]):
    """A page of a list."""

    edges: list[Edge[N]] = field("The page's items, with their cursors.")
    nodes: list[N] = field("The page's items.")
    page_info: PageInfo = field("Where the page lies in the list.", get=lambda page: page)
    total_count: int = related(paging.total_counts, "How many items the viewer can see in all.")


class _PageArguments:
    first: int | None = number(
        f"How many to take from the start; {DEFAULT_PAGE} if no size is given.",
        1,
        MAX_PAGE,
    )
    after: str | None = opaque("Only items after this cursor.")
    last: int | None = number("How many to take from the end.", 1, MAX_PAGE)
    before: str | None = opaque("Only items before this cursor.")


PAGE_ARGUMENTS = ("first", "after", "last", "before")


Lists = Callable[..., Awaitable[Sequence[Items]]]
"""`(ctx, parents, **arguments)` to each parent's list. It never sees the paging arguments."""


Choose = Callable[..., tuple[Listing[Any], Sequence[Any]]]
"""`(**arguments)` to a listing, and the values of the keys that follow those that `by` gives."""

Chosen = tuple[Listing[Any], Mapping[str, KeySource]]


@dataclass(frozen=True, kw_only=True)
class Paged(Resolve):
    """A page of `listing` for `keys`."""

    listing: Listing[Any]
    keys: Mapping[str, KeySource]
    lists: Lists

    def chosen(self, arguments: Mapping[str, Any]) -> Chosen:
        return self.listing, self.keys


@dataclass(frozen=True, kw_only=True)
class PagedByArguments(Resolve):
    """A page of the listing that the field's arguments choose, such as a search."""

    choose: Choose
    chosen: Callable[[Mapping[str, Any]], Chosen]
    lists: Lists


@dataclass(frozen=True, kw_only=True)
class PagedByResolver(Resolve):
    lists: Lists


def paged(
    source: Listing[Any] | Choose | Lists,
    description: str,
    *directives: Directive,
    args: type | None = None,
    by: By = "id",
) -> Any:
    """A connection, from a listing whose first keys `by` gives.

    A plain function may choose the listing by the arguments. An async one names each parent's list.
    """
    made: Resolve
    if isinstance(source, Listing):
        keys = key_sources(list(source.keys), by, description)
        lists = _lists_of(lambda _: (source, keys))
        made = Paged(_pages_of(lists), paged=True, listing=source, keys=keys, lists=lists)
    elif iscoroutinefunction(source):
        made = PagedByResolver(_pages_of(source), paged=True, lists=source)
    else:
        choose = cast(Choose, source)

        def chosen(arguments: Mapping[str, Any]) -> Chosen:
            listing, rest = choose(**arguments)
            given = (*(by if isinstance(by, tuple) else (by,)), *map(Constant, rest))
            return listing, key_sources(list(listing.keys), given, description)

        lists = _lists_of(chosen)
        made = PagedByArguments(
            _pages_of(lists), paged=True, choose=choose, chosen=chosen, lists=lists
        )
    return declared(description, directives, made, _PageArguments, args)


def _lists_of(chosen: Callable[[Mapping[str, Any]], Chosen]) -> Lists:
    async def lists(ctx: Context, parents: Sequence[Any], **arguments: Any) -> list[Items]:
        listing, keys = chosen(arguments)
        columns = key_values(ctx, keys, parents, arguments)
        return [Items(listing, key) for key in zip(*columns, strict=True)]

    return lists


def _pages_of(lists: Lists) -> Batch:
    async def batch(
        ctx: Context,
        parents: Sequence[Any],
        *,
        with_page_info: bool,
        item_rule: Rule | None,
        **arguments: Any,
    ) -> Sequence[Any]:
        asked = [arguments.pop(name, None) for name in PAGE_ARGUMENTS]
        named = await lists(ctx, parents, **arguments)
        return await paging.pages(
            ctx, named, paging.page_request(*asked), rule=item_rule, look_ahead=with_page_info
        )

    return batch
