"""Nodes and connections."""

from collections.abc import Awaitable, Callable, Sequence
from functools import wraps
from typing import Any, Generic, TypeVar

import strawberry

from core.ids import id_of_row
from core.pages import DEFAULT_PAGE, MAX_PAGE
from datasources.listing import Items
from datasources.table import Table
from resolvers import paging
from resolvers.context import Context
from schema.kit.directives import Access, Directive
from schema.kit.fields import (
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

T = TypeVar("T", bound=type)
N = TypeVar("N")


@interface
class Node:
    """Something with a global id, which `node` can fetch again."""

    id: strawberry.ID = field("The global id.", get=id_of_row)


def entity(table: Table[Any], access: Access) -> Callable[[T], T]:
    """A Node type whose sources are the rows of `table`."""

    def wrap(cls: T) -> T:
        if cls.__name__ != table.model.__name__ or not issubclass(cls, Node):
            raise TypeError(f"{cls.__name__} must be a Node named {table.model.__name__}")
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


def paged(
    lists: Callable[..., Awaitable[Sequence[Items]]],
    description: str,
    *directives: Directive,
    args: type | None = None,
) -> Any:
    """A connection. `lists` names each parent's list, and never sees the paging arguments."""

    @wraps(lists)
    async def batch(
        ctx: Context, parents: Sequence[Any], *, with_page_info: bool, **arguments: Any
    ) -> Sequence[Any]:
        window = [arguments.pop(name, None) for name in PAGE_ARGUMENTS]
        named = await lists(ctx, parents, **arguments)
        return await paging.pages(ctx, named, *window, look_ahead=with_page_info)

    return declared(description, directives, Resolve(batch, paged=True), _PageArguments, args)
