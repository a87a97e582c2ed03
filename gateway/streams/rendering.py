"""Turns events into each reader's results, on loaders that all of them share."""

import asyncio
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import orjson

from datasources.database import Outage
from datasources.reads import Reads
from datasources.services import Services
from gateway.operations.errors import field_errors
from gateway.operations.reference import execute
from gateway.streams.reader import Reader
from permissions.checks import verdicts
from permissions.rule import Rule
from permissions.viewer import Viewer
from resolvers.context import Context


class Delivery(NamedTuple):
    reader: Reader
    viewer: Viewer
    event: Any


async def render(
    services: Services, reads: Reads, deliveries: Sequence[Delivery]
) -> list[bytes | None]:
    """A result for each delivery, or None where the event's type is not for that reader."""
    shown = await _admitted(reads, deliveries)
    rendered = await asyncio.gather(*(_result(services, reads, deliveries[n]) for n in shown))
    results: list[bytes | None] = [None] * len(deliveries)
    for index, result in zip(shown, rendered, strict=True):
        results[index] = result
    return results


async def _admitted(reads: Reads, deliveries: Sequence[Delivery]) -> list[int]:
    """A denied event is passed over in silence: an error would tell that it happened."""
    by_rule: dict[Rule | None, list[int]] = defaultdict(list)
    for index, (reader, _, event) in enumerate(deliveries):
        binding = reader.binding
        if binding.can_return(event):
            by_rule[binding.result_rule(event) if binding.result_rule else None].append(index)
    admitted = by_rule.pop(None, [])
    for rule, indexes in by_rule.items():
        assert rule
        denials = await verdicts(reads, rule, [deliveries[index][1:] for index in indexes])
        admitted += [index for index, denial in zip(indexes, denials, strict=True) if not denial]
    return admitted


async def _result(services: Services, reads: Reads, delivery: Delivery) -> bytes | None:
    reader, viewer, event = delivery
    operation = reader.operation
    ctx = Context(services, viewer, reader.client, reads)
    result = await execute(operation, ctx, reader.nodes, event)
    errors = result.errors or ()
    if any(isinstance(error.original_error, Outage) for error in errors):
        # Sending the event with holes in it would lose their content for good.
        reader.resume("The database was not available.")
        return None
    return orjson.dumps(operation.response(result.data, field_errors(errors, operation.request.id)))
