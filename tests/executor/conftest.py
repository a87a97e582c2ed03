"""Makes a server run every query, mutation result and event through both executors."""

from collections import Counter

import orjson
import pytest
from graphql.execution import ExecutionResult

from core.errors import ApiError
from gateway.executor import breadth_first, reference


def nulled_at(data, path):
    """The place that an error made null: its own, or the one that it bubbled up to."""
    for depth, key in enumerate(path):
        if data is None:
            return tuple(path[:depth])
        data = data[key]
    assert data is None, f"There is an error and a value at {path}."
    return tuple(path)


def described(result):
    return {
        (
            nulled_at(result.data, error.path or ()),
            tuple(error.path or ()),
            tuple(error.locations),
            error.message if isinstance(error.original_error, ApiError) else "masked",
        )
        for error in result.errors or ()
    }


def difference(written, ours, theirs):
    """The spec leaves open which errors are kept below a place that another error made null."""
    if written != orjson.dumps(theirs.data):
        return "data"
    mine, expected = described(ours), described(theirs)
    if not expected <= mine or {one[0] for one in mine} != {one[0] for one in expected}:
        return "errors"
    return None


class Comparison:
    def __init__(self):
        self.differences = []
        self.seen = Counter()
        self._ours = breadth_first.execute
        self._our_events = breadth_first.execute_events

    async def execute(self, operation, ctx, field, value):
        ours = await self._ours(operation, ctx.on(ctx.db), field, value)
        return await self._compared(ours, operation, ctx, field, value)

    async def execute_events(self, operation, ctx, field, events):
        """Each result of a column must be what its event gives alone."""
        column = await self._our_events(operation, ctx.on(ctx.db), field, events)
        return [
            await self._compared(ours, operation, ctx, field, event)
            for ours, event in zip(column, events, strict=True)
        ]

    async def _compared(self, ours, operation, ctx, field, value):
        fresh, written = ctx.on(ctx.db), orjson.dumps(ours.data)
        self.seen["written by Postgres"] += ours.data != orjson.loads(written)
        ours = ExecutionResult(orjson.loads(written), ours.errors)
        with fresh.reads.joining():
            theirs = await reference.execute(operation, fresh, field, value)
        self.seen[operation.kind.value] += 1
        for place, path, _, message in described(ours):
            self.seen[
                "bubbled" if place != path else "failed" if message == "masked" else "denied"
            ] += 1
        if found := difference(written, ours, theirs):
            again = await self._ours(operation, ctx.on(ctx.db), field, value)
            # A second run alone cannot excuse a fault that only a column of events shows.
            if orjson.dumps(again.data) == written or operation.kind.value == "subscription":
                self.differences.append((found, operation.request, ours, theirs))
            else:
                self.seen["unsteady"] += 1  # Reading changed what there is to read.
        return ours


@pytest.fixture
def comparison(monkeypatch):
    made = Comparison()
    monkeypatch.setattr(breadth_first, "execute", made.execute)
    monkeypatch.setattr(breadth_first, "execute_events", made.execute_events)
    return made
