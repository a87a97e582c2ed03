"""Runs an operation's fields. Knows bindings and nothing of any area."""

import asyncio
from collections.abc import Sequence
from typing import Any

from graphql.execution import ExecutionResult

from gateway.executor import breadth_first, reference
from gateway.executor.plan import Executable, Step
from resolvers.context import Context


async def execute(
    operation: Executable, ctx: Context, field: Step | None = None, value: Any = None
) -> ExecutionResult:
    """Runs a query; or, for one root `field` of a mutation or subscription, completes `value`."""
    if _needs_reference(operation, ctx):
        with ctx.reads.joining():
            return await reference.execute(operation, ctx, field, value)
    return await breadth_first.execute(operation, ctx, field, value)


async def execute_events(
    operation: Executable, ctx: Context, field: Step, events: Sequence[Any]
) -> list[ExecutionResult]:
    """Completes many events of a subscription's root `field` at once, each with its own errors."""
    if _needs_reference(operation, ctx):
        with ctx.reads.joining():
            runs = [reference.execute(operation, ctx, field, event) for event in events]
            return await asyncio.gather(*runs)
    return await breadth_first.execute_events(operation, ctx, field, events)


def _needs_reference(operation: Executable, ctx: Context) -> bool:
    return ctx.services.settings.executor == "reference" or operation.document.introspects
