"""Relay pages over listings."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import orjson

from core.errors import ApiError, bad_input
from core.keys import Keys
from datasources.listing import Items, Listing, Place, Slice
from datasources.reads import Relation
from resolvers.context import Context

MAX_PAGE = 100
DEFAULT_PAGE = 20


@dataclass(slots=True)
class Page:
    items: Items
    nodes: list[Any]
    has_previous_page: bool
    has_next_page: bool
    keys: Keys

    @property
    def edges(self) -> list["Edge"]:
        return [Edge(node, self) for node in self.nodes]

    @property
    def start_cursor(self) -> str | None:
        return self.cursor(self.nodes[0]) if self.nodes else None

    @property
    def end_cursor(self) -> str | None:
        return self.cursor(self.nodes[-1]) if self.nodes else None

    def cursor(self, node: Any) -> str:
        return self.keys.seal(_purpose(self.items), orjson.dumps(self.items.listing.place(node)))


@dataclass(slots=True)
class Edge:
    node: Any
    page: Page

    @property
    def cursor(self) -> str:
        return self.page.cursor(self.node)


async def pages(
    ctx: Context,
    lists: Sequence[Items],
    first: int | None,
    after: str | None,
    last: int | None,
    before: str | None,
) -> list[Page | ApiError]:
    if first is not None and last is not None:
        raise bad_input("Give `first` or `last`, not both.")
    backward = last is not None or (first is None and before is not None and after is None)
    size = first or last or DEFAULT_PAGE
    keys = ctx.services.keys
    found: list[Page | ApiError] = [bad_input("The cursor is not from this list.")] * len(lists)
    valid: dict[int, tuple[Listing[Any], Slice]] = {}
    for index, items in enumerate(lists):
        start, end = _place(keys, items, after), _place(keys, items, before)
        if (after is None or start) and (before is None or end):
            # One row more than asked for tells whether the list goes on.
            valid[index] = (items.listing, Slice(items.key, size + 1, backward, start, end))
    loaded = await _by_listing(ctx, list(valid.values()), lambda listing: listing.slices)
    for index, rows in zip(valid, loaded, strict=True):
        # Rules about a child often look at its parent, which a page has usually just read.
        ctx.reads.remember(lists[index].listing.table.by_id, {row.id: row for row in rows})
        more, nodes = len(rows) > size, rows[:size]
        if backward:
            found[index] = Page(lists[index], nodes[::-1], more, before is not None, keys)
        else:
            found[index] = Page(lists[index], nodes, after is not None, more, keys)
    return found


async def total_counts(ctx: Context, shown: Sequence[Page]) -> list[int]:
    return await counts(ctx, [page.items for page in shown])


async def counts(ctx: Context, lists: Sequence[Items]) -> list[int]:
    return await _by_listing(ctx, lists, lambda listing: listing.counts)


async def _by_listing(
    ctx: Context,
    wanted: Sequence[tuple[Listing[Any], Any]],
    relation: Callable[[Listing[Any]], Relation[Any, Any]],
) -> list[Any]:
    groups: dict[Listing[Any], list[int]] = defaultdict(list)
    for index, (listing, _) in enumerate(wanted):
        groups[listing].append(index)
    values: list[Any] = [None] * len(wanted)
    for listing, indexes in groups.items():
        loaded = await ctx.reads.many(relation(listing), [wanted[index][1] for index in indexes])
        for index, value in zip(indexes, loaded, strict=True):
            values[index] = value
    return values


def _purpose(items: Items) -> str:
    """Ties a cursor to one parent's list, so it cannot be used to probe another's."""
    return f"page {items.listing.name} {items.key[0]}"


def _place(keys: Keys, items: Items, cursor: str | None) -> Place | None:
    data = None if cursor is None else keys.open(_purpose(items), cursor)
    return None if data is None else tuple(orjson.loads(data))
