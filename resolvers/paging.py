"""Relay pages over listings."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any, NamedTuple, TypeVar

import orjson

from core.errors import ApiError, Reason, bad_input
from core.keys import Keys
from core.pages import DEFAULT_PAGE
from datasources.listing import Items, Key, Listing, ListReader, Position, Slice
from datasources.policies import Policy
from permissions.checks import CHECKS
from permissions.row_rules import asker_values
from permissions.rule import Rule
from resolvers.context import Context

T = TypeVar("T")


@dataclass(slots=True)
class Page:
    items: Items
    nodes: list[Any]
    has_previous_page: bool
    has_next_page: bool
    keys: Keys
    positions: Sequence[Callable[[Any], Any]]
    """What reads each of a node's values in the listing's order."""
    policy: Policy | None = None
    total_count: int | None = None
    """Set if it was read along with the page."""
    _purpose: str = ""
    _latest: tuple[Any, str] = (None, "")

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
        if node is self._latest[0]:  # The last edge's cursor is also the page's end.
            return self._latest[1]
        self._purpose = self._purpose or _purpose(self.items.listing, self.items.key[0])
        # A cursor's length must not tell how large a position is: that counts private rows too.
        position = [
            f"{value:020}" if type(value := read(node)) is int else str(value)
            for read in self.positions
        ]
        self._latest = node, self.keys.seal(self._purpose, orjson.dumps(position))
        return self._latest[1]


@dataclass(slots=True)
class Edge:
    node: Any
    page: Page

    @property
    def cursor(self) -> str:
        return self.page.cursor(self.node)


class PageRequest(NamedTuple):
    """Which part of a list a field asks for."""

    size: int = DEFAULT_PAGE
    backward: bool = False
    after: str | None = None
    before: str | None = None

    def bounds(
        self, keys: Keys, listing: Listing[Any], parent: object
    ) -> list[Position | None] | None:
        """The positions of `after` and `before`. None if one is not from this parent's list."""
        found: list[Position | None] = []
        for cursor in (self.after, self.before):
            data = None if cursor is None else keys.open(_purpose(listing, parent), cursor)
            if data is None and cursor is not None:
                return None
            found.append(None if data is None else tuple(orjson.loads(data)))
        return found

    def cut(self, rows: list[Any]) -> tuple[list[Any], bool, bool]:
        """The nodes of rows read from the starting end, and whether more precedes and follows."""
        more, nodes = len(rows) > self.size, rows[: self.size]
        if self.backward:
            return nodes[::-1], more, self.before is not None
        return nodes, self.after is not None, more


def page_request(
    first: int | None, after: str | None, last: int | None, before: str | None
) -> PageRequest:
    if first is not None and last is not None:
        raise bad_input(Reason("FIRST_AND_LAST", "Give `first` or `last`, not both."))
    backward = last is not None or (first is None and before is not None and after is None)
    return PageRequest(first or last or DEFAULT_PAGE, backward, after, before)


async def pages(
    ctx: Context,
    lists: Sequence[Items],
    request: PageRequest,
    *,
    rule: Rule | None = None,
    look_ahead: bool = True,
) -> list[Page | ApiError]:
    """Only the rows that `rule` admits, if it is a `row_rule`.

    `look_ahead` reads one row more, which alone can tell whether a list goes on.
    """
    keys, limit = ctx.services.keys, request.size + look_ahead
    found: list[Page | ApiError] = [
        bad_input(Reason("INVALID_CURSOR", "The cursor is not from this list."))
    ] * len(lists)
    for listing, indexes in _grouped(items.listing for items in lists).items():
        policy = CHECKS[rule].policy_for(listing.table.model) if rule else None
        reader = listing.readers(policy)
        asked, wanted = _asked(ctx, reader), {}
        for index in indexes:
            if bounds := request.bounds(keys, listing, (key := lists[index].key)[0]):
                wanted[index] = Slice(key + asked, limit, request.backward, *bounds)
        # Rules about a child often look at its parent, which a page has usually just read.
        loaded = await ctx.reads.lists(reader.slices, list(wanted.values()), listing.table.by_id)
        positions = [itemgetter(listing.table.width + n) for n in range(len(listing.order))]
        for index, rows in zip(wanted, loaded, strict=True):
            found[index] = Page(lists[index], *request.cut(rows), keys, positions, policy)
    return found


async def total_counts(ctx: Context, shown: Sequence[Page]) -> list[int]:
    unread = [page for page in shown if page.total_count is None]
    readers = [page.items.listing.readers(page.policy) for page in unread]
    read = iter(await _counts(ctx, readers, [page.items for page in unread]) if unread else ())
    return [next(read) if page.total_count is None else page.total_count for page in shown]


async def counts(ctx: Context, lists: Sequence[Items]) -> list[int]:
    """Of every row. No rule is asked."""
    return await _counts(ctx, [items.listing.readers(None) for items in lists], lists)


async def _counts(
    ctx: Context, readers: Sequence[ListReader[Any]], lists: Sequence[Items]
) -> list[int]:
    found = [0] * len(lists)
    for reader, indexes in _grouped(readers).items():
        asked = _asked(ctx, reader)
        loaded = await ctx.reads.many(reader.counts, [lists[n].key + asked for n in indexes])
        for index, count in zip(indexes, loaded, strict=True):
            found[index] = count
    return found


def _asked(ctx: Context, reader: ListReader[Any]) -> Key:
    if not reader.asked:  # The list is then the same for every viewer.
        return ()
    return tuple(map(asker_values(ctx.viewer, ctx.services.clock), reader.asked))


def _grouped(things: Iterable[T]) -> dict[T, list[int]]:
    groups: dict[T, list[int]] = defaultdict(list)
    for index, thing in enumerate(things):
        groups[thing].append(index)
    return groups


def _purpose(listing: Listing[Any], parent: object) -> str:
    """Ties a cursor to one parent's list, so it cannot be used to probe another's."""
    return f"page {listing.name} {parent}"
