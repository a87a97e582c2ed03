"""Runs an operation's fields. Knows bindings and nothing of any area."""

import asyncio
from collections.abc import Sequence
from typing import Any

from graphql import located_error
from graphql.execution import ExecutionResult

from datasources.byte_budget import ByteBudget
from gateway.executor import breadth_first, reference
from gateway.executor.plan import Executable, Step
from resolvers.context import Context


async def execute(
    operation: Executable, ctx: Context, field: Step | None = None, value: Any = None
) -> ExecutionResult:
    """Runs a query; or, for one root `field` of a mutation or subscription, completes `value`."""
    limit = ctx.services.settings.max_answer_bytes
    # Each root field of a mutation is completed on its own, and they make one answer.
    shares = len(operation.root().steps) if field else 1
    with ByteBudget(limit // shares, operation.cost) as budget:
        if _uses_reference(ctx):
            with ctx.reads.joining():
                result = await reference.execute(operation, ctx, field, value)
            budget.spend_on_tree(result.data)
        else:
            result = await breadth_first.execute(operation, ctx, field, value)
    return _refused(budget, field) if budget.exceeded else result


async def execute_events(
    operation: Executable, ctx: Context, field: Step, events: Sequence[Any], limit: int
) -> list[ExecutionResult]:
    """Completes many events of a subscription's root `field` at once, each with its own errors."""
    with ByteBudget(limit, operation.cost * len(events)) as budget:
        if _uses_reference(ctx):
            with ctx.reads.joining():
                runs = [reference.execute(operation, ctx, field, event) for event in events]
                results = await asyncio.gather(*runs)
            budget.spend_on_tree([one.data for one in results])
        else:
            results = await breadth_first.execute_events(operation, ctx, field, events)
    return [_refused(budget, field)] * len(events) if budget.exceeded else results


def _refused(budget: ByteBudget, field: Step | None) -> ExecutionResult:
    """A part of an answer would not say which parts are missing, so all of it is null."""
    nodes, path = (field.nodes, [field.key]) if field else (None, None)
    return ExecutionResult(None, [located_error(budget.refusal(), nodes, path)])


def _uses_reference(ctx: Context) -> bool:
    return ctx.services.settings.executor == "reference"
