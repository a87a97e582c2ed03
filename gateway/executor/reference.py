"""graphql-core's executor, with a dataloader gathering each field's parents."""

import asyncio
import dataclasses
from inspect import isawaitable
from typing import Any

from aiodataloader import DataLoader
from graphql import DocumentNode, GraphQLResolveInfo, SelectionSetNode
from graphql import execute as graphql_execute
from graphql.execution import ExecutionResult

from gateway.executor.plan import Executable, Step
from gateway.policy.bindings import Binding
from gateway.policy.fields import resolve_field
from resolvers.context import Context

_Asked = tuple[Any, GraphQLResolveInfo[Context]]


async def execute(
    operation: Executable, ctx: Context, field: Step | None, value: Any
) -> ExecutionResult:
    api, node = operation.api, operation.node
    if field:
        node = dataclasses.replace(
            node, selection_set=SelectionSetNode(selections=tuple(field.nodes))
        )
    loaders: dict[tuple[Any, ...], DataLoader[_Asked, Any]] = {}

    def resolve(parent: Any, info: GraphQLResolveInfo[Context], **arguments: Any) -> Any:
        if field and info.path.prev is None:
            return value
        binding = api.bindings[info.parent_type.name][info.field_name]
        if binding.plain and binding.get:
            return binding.get(parent)
        key = (binding, *map(id, info.field_nodes))
        if key not in loaders:
            loaders[key] = _loader(ctx, binding, arguments)
        # A failed non-null field cancels its siblings, which must not cancel the shared batch.
        return asyncio.shield(loaders[key].load((parent, info)))

    def type_name(source: Any, *_: Any) -> str | None:
        kind = api.type_of(source)
        return kind.name if kind else None

    result = graphql_execute(
        api.schema,
        DocumentNode(definitions=(node, *operation.document.fragments.values())),
        context_value=ctx,
        variable_values=operation.given,
        field_resolver=resolve,
        type_resolver=type_name,
    )
    return await result if isawaitable(result) else result


def _loader(ctx: Context, binding: Binding, arguments: dict[str, Any]) -> DataLoader[_Asked, Any]:
    async def batch(asked: list[_Asked]) -> list[Any]:
        parents = [parent for parent, _ in asked]
        return await resolve_field(ctx, binding, parents, arguments, lambda n: asked[n][1])

    return DataLoader(batch, cache=False)
