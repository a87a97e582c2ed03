"""Turns events into each reader's results, on loaders that all of them share."""

import asyncio
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import orjson

from core.errors import ApiError, Reason
from datasources.database import Outage
from datasources.outbox import Event
from datasources.reads import Reads
from datasources.services import Services
from gateway.executor import execute_events
from gateway.operations.errors import field_errors
from gateway.streams.budget import StreamBudget
from gateway.streams.reader import Reader
from gateway.streams.rights import many_verdicts
from gateway.streams.shared_context import SharedContext
from permissions.crowds import Crowd
from permissions.rule import Rule
from permissions.viewer import Viewer
from resolvers.feeds import Durable

# Readers who still differ after this many comparisons each get a run of their own.
_MOST_COMPARISONS = 3
# Runs that go side by side share their statements, but keep the worker from other work meanwhile.
_MOST_COST_AT_ONCE = 20_000
# What starting a run takes, in the units of a query's cost.
_RUN_COST = 40
# Roughly what a run, and each byte of its results, takes of the worker's time.
_RUN_SECONDS, _BYTE_SECONDS = 2e-4, 4e-8


@dataclass(eq=False, slots=True)
class Delivery:
    """The events that one reader is due in a round."""

    reader: Reader
    viewer: Viewer
    events: Sequence[Any]
    results: dict[int, bytes] = field(default_factory=dict)
    """By the `id` of the event. One whose type is not for this reader has none."""
    postponed: bool = False
    """Whether its events were too long together, and must come again in shorter pages."""

    def rendered(self) -> list[bytes]:
        """The results, in the order of their events."""
        return list(filter(None, map(self.results.get, map(id, self.events))))


_Group = dict[Delivery, list[Any]]
"""Readers who ask the same and may well get the same, each with their events."""


async def render(
    services: Services, reads: Reads, deliveries: Sequence[Delivery], crowd: Crowd | None
) -> None:
    """Fills in the results of each delivery."""
    groups = await _admitted(reads, deliveries, crowd)
    comparisons = 0
    while groups:
        if comparisons == _MOST_COMPARISONS:
            groups = [single for group in groups for single in _apart(group)]
        left: list[_Group] = []
        for number, batch in enumerate(_batches(groups)):
            if number:
                await asyncio.sleep(0)  # A run that finds all its rows loaded never waits.
            if len(batch) == 1:
                left += await _share(services, reads, batch[0], crowd)
                continue
            unsure: list[_Group] = []
            with reads.joining():
                runs = [_share(services, reads, group, crowd, unsure) for group in batch]
                left += chain.from_iterable(await asyncio.gather(*runs))
            while unsure:
                left += await _share(services, reads, unsure.pop(), crowd)
        groups = left
        comparisons += 1


async def _admitted(
    reads: Reads, deliveries: Sequence[Delivery], crowd: Crowd | None
) -> list[_Group]:
    """The events that each reader's field can return and whose type's rule admits them.

    A denied event is passed over in silence: an error would tell that it happened.
    """
    events: dict[int, Any] = {}
    due: dict[tuple[bytes, int], list[Delivery]] = defaultdict(list)
    for delivery in deliveries:
        question = delivery.reader.question
        for event in delivery.events:
            events[id(event)] = event
            due[question, id(event)].append(delivery)

    by_rule: dict[Rule | None, list[tuple[Any, list[Delivery]]]] = defaultdict(list)
    for (_, key), some in due.items():
        event, binding = events[key], some[0].reader.binding
        if binding.can_return(event):
            by_rule[binding.result_rule(event) if binding.result_rule else None].append(
                (event, some)
            )

    groups: dict[object, _Group] = defaultdict(lambda: defaultdict(list))
    for rule, found in by_rule.items():
        pairs = [(delivery.viewer, event) for event, some in found for delivery in some]
        denials = await many_verdicts(reads, rule, pairs, crowd) if rule else [None] * len(pairs)
        verdict = iter(denials)
        for event, some in found:
            admitted = [delivery for delivery in some if next(verdict) is None]
            # Private events are kept apart, or a whisper would stop its readers sharing the rest.
            private = len(admitted) < len(some) or (
                isinstance(event, Event) and event.envelope.audience is not None
            )
            audience = frozenset(admitted) if private and len(admitted) < len(deliveries) else None
            group = groups[some[0].reader.question, type(event), audience]
            for delivery in admitted:
                group[delivery].append(event)
    return [group for group in groups.values() if group]


async def _share(
    services: Services,
    reads: Reads,
    group: _Group,
    crowd: Crowd | None,
    unsure: list[_Group] | None = None,
) -> list[_Group]:
    """Runs for the reader with the most events, and gives the results to all whom the rules treat
    the same way. Returns the others, grouped by how the rules treat them.

    Of runs that go side by side, one pays for a statement that reads for all. So one that passes
    its limit there is put in `unsure`, to be run again alone.
    """
    first = max(group, key=lambda delivery: len(group[delivery]))
    ctx = SharedContext(services, first.viewer, first.reader.client, reads)
    reader, own = first.reader, group[first]
    limit = services.part(StreamBudget).result_bytes(reader.caller)
    longest = reader.longest_result
    results, too_long = await _run(ctx, reader, own, limit)
    if too_long and unsure is not None:
        reader.longest_result = longest
        unsure.append(group)
        return []
    del group[first]
    if too_long:
        # Others may have more room than a caller with many streams.
        ctx.personal |= limit < services.settings.max_answer_bytes
        shorter = max(1, len(own) // 4)
        if isinstance(reader.feed, Durable) and shorter < min(len(own), reader.longest_page):
            for delivery in [first] if ctx.personal else [first, *group]:
                delivery.reader.longest_page = min(delivery.reader.longest_page, shorter)
                delivery.postponed = True
            return _apart(group) if ctx.personal else []
    first.results |= results
    if ctx.personal or not group:
        return _apart(group)
    left: dict[Hashable, _Group] = defaultdict(lambda: defaultdict(list))
    differences = await ctx.differences([delivery.viewer for delivery in group], crowd)
    for (delivery, events), different in zip(group.items(), differences, strict=True):
        for event in events:
            if not different and (result := results.get(id(event))):
                delivery.results[id(event)] = result
            else:
                left[different][delivery].append(event)
    return list(left.values())


async def _run(
    ctx: SharedContext, reader: Reader, events: Sequence[Any], limit: int
) -> tuple[dict[int, bytes], bool]:
    """The results, and whether they are only errors that say that `limit` was passed."""
    operation = reader.operation
    column = await execute_events(operation, ctx, reader.step, events, limit)
    causes = [error.original_error for result in column for error in result.errors or ()]
    if any(isinstance(cause, Outage) for cause in causes):
        # Sending the events with holes in them would lose their content for good.
        reader.resume(Reason("DATABASE_UNAVAILABLE", "The database was not available."))
        ctx.personal = True
        return {}, False
    if not all(isinstance(cause, ApiError) for cause in causes):
        ctx.personal = True  # A masked error names its reader's request.
    results = {
        id(event): orjson.dumps(
            operation.response(result.data, field_errors(result.errors or (), operation.request))
        )
        for event, result in zip(events, column, strict=True)
    }
    first = causes[0] if causes else None
    too_long = isinstance(first, ApiError) and first.message.name == "ANSWER_TOO_LARGE"
    sizes = [limit] if too_long else list(map(len, results.values()))
    reader.effort += _RUN_SECONDS + _BYTE_SECONDS * sum(sizes)
    reader.longest_result = max(reader.longest_result, *sizes)
    return results, too_long


def _apart(group: _Group) -> list[_Group]:
    return [{delivery: events} for delivery, events in group.items()]


def _batches(groups: Sequence[_Group]) -> Iterator[list[_Group]]:
    batch: list[_Group] = []
    total = 0
    for group in groups:
        cost = _RUN_COST + max(map(len, group.values())) * next(iter(group)).reader.operation.cost
        if batch and total + cost > _MOST_COST_AT_ONCE:
            yield batch
            batch, total = [], 0
        batch.append(group)
        total += cost
    yield batch
