"""Compares what connections give with their unfiltered rows, judged one by one in Python."""

from collections import defaultdict
from math import ceil
from typing import NamedTuple

from core.errors import ApiError
from core.ids import global_id, id_of_row
from core.pages import MAX_PAGE
from datasources.listing import Items
from gateway.policy.bindings import shape_of
from gateway.policy.fields import resolve_field
from gateway.policy.inputs import read_arguments
from gateway.policy.startup import load_api
from permissions.checks import CHECKS
from permissions.viewer import identify, token_digest
from resolvers import paging
from resolvers.context import Context
from schema.kit.keys import key_values
from schema.kit.relay import Paged
from tests.lists.routes import Connection, connections_of, routes

EVERY_ROW = paging.PageRequest(10**6)
FIRST_SIZE = 10
MOST_PAGES = 3
FEW_ROWS = 20
WAYS = {"Forward": 1, "Backward": -1}


class Expected(NamedTuple):
    connection: Connection
    whole: paging.Page
    """With no rule."""
    rows: list

    def edge(self, row):
        kind = self.connection.node_type
        node = {"id": id_of_row(row)} if shape_of(kind).table else {"__typename": kind.name}
        return {"cursor": self.whole.cursor(row), "node": node}


class Sweep:
    def __init__(self, moim, tokens, ids):
        self.faults = []
        self.with_rows = set()
        """The connections that gave someone a row."""
        self.with_hidden_rows = set()
        """Those whose rule kept a row from someone who may ask for the list."""
        self._moim, self._tokens, self._named = moim, tokens, set(ids.values())
        self._api = load_api()
        self._whole = {}
        self._lists = defaultdict(list)
        self._walked = set()

    async def run(self, only=None):
        """`only` names the connections to try, in the place of all."""
        people = [await self._person(*pair) for pair in self._tokens.items()]
        for route in routes(self._api):
            found = connections_of(self._api, route.kind)
            if connections := [one for one in found if not only or one.binding.name in only]:
                for id in await self._ids(route.table):
                    for client, ctx in people:
                        await self._visit(client, ctx, route, id, connections)
            for client, ctx in people:
                await self._past_the_fields(client, ctx)
            self._lists.clear()
        return self

    async def _person(self, name, token):
        ctx = Context(self._moim.services)
        viewer = await identify(ctx.reads, token and token_digest(token))
        return self._moim.client(token, name=name), Context(ctx.services, viewer)

    async def _ids(self, table):
        """Every row of a small table, and the named rows of a large one."""
        if table is None:
            return [None]
        rows = await table.select(self._moim.database, "TRUE")
        ids = [global_id(table.model.__name__, row.id) for row in rows]
        return ids if len(ids) <= FEW_ROWS else [one for one in ids if one in self._named]

    async def _visit(self, client, ctx, route, id, connections):
        parent = None
        try:
            for n, step in enumerate(route.steps):
                arguments = {route.id_argument: id} if route.table and n == 0 else {}
                (parent,) = await resolve_field(ctx, step, [parent], arguments, None)
                if parent is None or isinstance(parent, ApiError):
                    return
        except ApiError:
            return
        wanted = [await self._expected(ctx, one, parent) for one in connections]
        if not any(one and one.whole.nodes for one in wanted):
            return
        found = await _ask(client, route, connections, id=id, size=FIRST_SIZE)
        for n, expected in enumerate(wanted):
            if expected is None:
                continue
            self._compare(client, expected, found, f"c{n}", FIRST_SIZE, 0)
            # A list that is the same for several people is walked for the first of them.
            shown = (expected.connection.binding, *(row.id for row in expected.rows))
            if len(expected.rows) > 1 and shown not in self._walked:
                self._walked.add(shown)
                await self._walk(client, route, id, expected)

    async def _expected(self, ctx, connection, parent):
        """None if the field itself is denied."""
        binding, source = connection.binding, connection.binding.source
        if binding.rule and (await ctx.verdicts(binding.rule, [parent]))[0]:
            return None
        keywords = await read_arguments(ctx, binding, connection.arguments)
        if isinstance(source, Paged):
            key = tuple(value for (value,) in key_values(ctx, source.keys, [parent], keywords))
            items = Items(source.listing, key)
        else:
            (items,) = await source.lists(ctx, [parent], **keywords)
        name = (items.listing, items.key)
        rule = binding.item_rule
        if (whole := self._whole.get(name)) is None:
            (whole,) = await paging.pages(ctx, [items], EVERY_ROW, rule=None)
            self._whole[name] = whole
            filtered = rule and CHECKS[rule].policy_for(items.listing.table.model)
            if filtered and whole.nodes and not connection.filter:
                self._lists[connection].append(whole)
        rows = await _admitted(ctx, rule, whole.nodes)
        if rows:
            self.with_rows.add(binding.name)
        if len(rows) < len(whole.nodes):
            self.with_hidden_rows.add(binding.name)
        return Expected(connection, whole, rows)

    async def _walk(self, client, route, id, expected):
        """From both ends at once, by the cursors that the server gives."""
        size, bounds = min(ceil(len(expected.rows) / MOST_PAGES), MAX_PAGE), {}
        for start in range(0, len(expected.rows), size)[:MOST_PAGES]:
            found = await _ask(client, route, [expected.connection], id=id, size=size, **bounds)
            if not self._compare(client, expected, found, "c0", size, start):
                return
            after, before = (found[f"c0{way}"]["pageInfo"]["from"] for way in WAYS)
            bounds = {"after": after, "before": before}

    def _compare(self, client, expected, found, alias, size, start):
        rows, before = expected.rows, len(self.faults)
        for way in WAYS:
            step = WAYS[way]
            edges = list(map(expected.edge, rows[::step][start : start + size]))
            info = {
                "more": start + size < len(rows),
                "from": edges[-1]["cursor"] if edges else None,
            }
            wanted = {"edges": edges[::step], "totalCount": len(rows), "pageInfo": info}
            page = found.get(alias + way) or {}
            for part, value in wanted.items():
                if page.get(part) != value:
                    self.faults.append(f"{expected.connection}: {way} {part} of {client.name}")
        return len(self.faults) == before

    async def _past_the_fields(self, client, ctx):
        """A list's own filter must hold for those too whom its parent or its field keeps out."""
        for connection, wholes in self._lists.items():
            rule = connection.binding.item_rule
            pages = await paging.pages(ctx, [one.items for one in wholes], EVERY_ROW, rule=rule)
            counts = await paging.total_counts(ctx, pages)
            for whole, page, count in zip(wholes, pages, counts, strict=True):
                ids = [row.id for row in await _admitted(ctx, rule, whole.nodes)]
                if [row.id for row in page.nodes] != ids or count != len(ids):
                    self.faults.append(f"{connection}: the listing of {client.name}")


async def _admitted(ctx, rule, rows):
    """The check sees each row alone, and never the listing."""
    denials = await ctx.verdicts(rule, rows) if rule else [None] * len(rows)
    return [row for row, denial in zip(rows, denials, strict=True) if denial is None]


async def _ask(client, route, connections, **variables):
    result = await client.send(route.document(connections), variables)
    assert "data" in result, result
    found = result["data"]
    for _ in route.steps:
        found = found and found["step"]
    return found or {}
