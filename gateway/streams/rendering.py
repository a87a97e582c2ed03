"""Turns events into each reader's results, on loaders that all of them share."""

import asyncio
from collections import defaultdict
from collections.abc import Sequence
from itertools import compress
from typing import Any, NamedTuple

import orjson

from core.errors import ApiError
from datasources.database import Outage
from datasources.reads import Reads
from datasources.services import Services
from gateway.executor import execute_events
from gateway.executor.waiting import ready, together
from gateway.operations.errors import field_errors
from gateway.streams.reader import Reader
from gateway.streams.shared_context import SharedContext
from permissions.checks import verdicts
from permissions.rule import Rule
from permissions.viewer import Viewer

# Past this many kinds of reader, the rest run side by side, so statements stay bounded.
_MOST_STANDINGS = 3


class Delivery(NamedTuple):
    reader: Reader
    viewer: Viewer
    event: Any


async def render(
    services: Services, reads: Reads, deliveries: Sequence[Delivery]
) -> list[bytes | None]:
    """A result for each delivery, or None where the event's type is not for that reader."""
    groups = await _admitted(reads, deliveries)
    parts = [_shared(services, reads, [deliveries[n] for n in group]) for group in groups]
    results: list[bytes | None] = [None] * len(deliveries)
    for group, found in zip(groups, await ready(together(reads, parts)), strict=True):
        for index, result in zip(group, found, strict=True):
            results[index] = result
    return results


async def _admitted(reads: Reads, deliveries: Sequence[Delivery]) -> list[list[int]]:
    """The deliveries to make, grouped by event and by what is asked of it.

    A denied event is passed over in silence: an error would tell that it happened.
    """
    alike: dict[tuple[bytes, int], list[int]] = defaultdict(list)
    for index, (reader, _, event) in enumerate(deliveries):
        alike[reader.question, id(event)].append(index)
    groups = []
    by_rule: dict[Rule, list[int]] = defaultdict(list)
    for group in alike.values():
        reader, _, event = deliveries[group[0]]
        binding = reader.binding
        if binding.can_return(event):
            groups.append(group)
            if binding.result_rule and (rule := binding.result_rule(event)):
                by_rule[rule] += group
    denied: set[int] = set()
    for rule, indexes in by_rule.items():
        denials = await verdicts(reads, rule, [deliveries[index][1:] for index in indexes])
        denied.update(compress(indexes, denials))
    return [kept for group in groups if (kept := [n for n in group if n not in denied])]


async def _shared(services: Services, reads: Reads, group: list[Delivery]) -> list[bytes | None]:
    """Runs for one reader, then gives the result to all whom the rules treat the same way."""
    results: list[bytes | None] = [None] * len(group)
    left = list(range(len(group)))
    for _ in range(_MOST_STANDINGS):
        first, *left = left
        ctx = SharedContext(services, group[first].viewer, group[first].reader.client, reads)
        results[first] = await _result(ctx, group[first])
        if not left or ctx.personal or results[first] is None:
            break
        same = await ctx.treated_alike([group[n].viewer for n in left])
        for n in compress(left, same):
            results[n] = results[first]
        if not (left := [n for n, shares in zip(left, same, strict=True) if not shares]):
            break
    if left:
        with reads.joining():
            own = await asyncio.gather(*(_own_result(services, reads, group[n]) for n in left))
        for n, result in zip(left, own, strict=True):
            results[n] = result
    return results


async def _own_result(services: Services, reads: Reads, delivery: Delivery) -> bytes | None:
    return await _result(
        SharedContext(services, delivery.viewer, delivery.reader.client, reads), delivery
    )


async def _result(ctx: SharedContext, delivery: Delivery) -> bytes | None:
    reader, _, event = delivery
    operation = reader.operation
    (result,) = await execute_events(operation, ctx, reader.step, [event])
    errors = result.errors or ()
    if any(isinstance(error.original_error, Outage) for error in errors):
        # Sending the event with holes in it would lose their content for good.
        reader.resume("The database was not available.")
        return None
    if not all(isinstance(error.original_error, ApiError) for error in errors):
        ctx.personal = True  # A masked error names its reader's request.
    return orjson.dumps(operation.response(result.data, field_errors(errors, operation.request.id)))
