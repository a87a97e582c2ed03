"""Relay pages over listings."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import orjson

from core.errors import ApiError, bad_input
from core.keys import Keys
from core.pages import DEFAULT_PAGE
from datasources.listing import Items, Listing, Place, Slice
from resolvers.context import Context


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
    *,
    look_ahead: bool = True,
) -> list[Page | ApiError]:
    """`look_ahead` reads one row more, which alone can tell whether a list goes on."""
    if first is not None and last is not None:
        raise bad_input("Give `first` or `last`, not both.")
    backward = last is not None or (first is None and before is not None and after is None)
    size = first or last or DEFAULT_PAGE
    keys = ctx.services.keys
    found: list[Page | ApiError] = [bad_input("The cursor is not from this list.")] * len(lists)
    for listing, indexes in _by_listing(lists).items():
        wanted: dict[int, Slice] = {}
        for index in indexes:
            items = lists[index]
            start = None if after is None else _place(keys, items, after)
            end = None if before is None else _place(keys, items, before)
            if (after is None or start) and (before is None or end):
                wanted[index] = Slice(items.key, size + look_ahead, backward, start, end)
        # Rules about a child often look at its parent, which a page has usually just read.
        loaded = await ctx.reads.lists(listing.slices, list(wanted.values()), listing.table.by_id)
        for index, rows in zip(wanted, loaded, strict=True):
            more, nodes = len(rows) > size, rows[:size]
            if backward:
                found[index] = Page(lists[index], nodes[::-1], more, before is not None, keys)
            else:
                found[index] = Page(lists[index], nodes, after is not None, more, keys)
    return found


async def total_counts(ctx: Context, shown: Sequence[Page]) -> list[int]:
    return await counts(ctx, [page.items for page in shown])


async def counts(ctx: Context, lists: Sequence[Items]) -> list[int]:
    found = [0] * len(lists)
    for listing, indexes in _by_listing(lists).items():
        loaded = await ctx.reads.many(listing.counts, [lists[index].key for index in indexes])
        for index, count in zip(indexes, loaded, strict=True):
            found[index] = count
    return found


def _by_listing(lists: Sequence[Items]) -> dict[Listing[Any], list[int]]:
    groups: dict[Listing[Any], list[int]] = defaultdict(list)
    for index, items in enumerate(lists):
        groups[items.listing].append(index)
    return groups


def _purpose(items: Items) -> str:
    """Ties a cursor to one parent's list, so it cannot be used to probe another's."""
    return f"page {items.listing.name} {items.key[0]}"


def _place(keys: Keys, items: Items, cursor: str) -> Place | None:
    data = keys.open(_purpose(items), cursor)
    return None if data is None else tuple(orjson.loads(data))
