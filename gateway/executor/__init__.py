"""Runs an operation's fields. Knows bindings and nothing of any area."""

from typing import Any

from graphql.execution import ExecutionResult

from gateway.executor import breadth_first, reference
from gateway.executor.plan import Executable, Step
from resolvers.context import Context


async def execute(
    operation: Executable, ctx: Context, field: Step | None = None, value: Any = None
) -> ExecutionResult:
    """Runs a query; or, for one root `field` of a mutation or subscription, completes `value`."""
    if ctx.services.settings.executor == "reference" or operation.document.introspects:
        with ctx.reads.joining():
            return await reference.execute(operation, ctx, field, value)
    return await breadth_first.execute(operation, ctx, field, value)
