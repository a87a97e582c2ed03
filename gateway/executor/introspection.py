"""Answers `__schema` and `__type` with graphql-core, in a thread, and keeps the last answers."""

import dataclasses
from collections import OrderedDict
from typing import Any

import orjson
from graphql import DocumentNode, GraphQLError, OperationType, SelectionSetNode, execute_sync

from datasources.services import Services
from gateway.executor.plan import Executable, Step
from resolvers.context import Context

_MOST_KEPT = 4


class Introspection:
    """A worker has one. Its answers are the same for every viewer."""

    def __init__(self, services: Services) -> None:
        self._kept: OrderedDict[Any, bytes] = OrderedDict()

    async def answer(self, operation: Executable, ctx: Context, step: Step) -> bytes | GraphQLError:
        """The field's value, as JSON."""
        # The nodes stand for their document. Their ids hold, as the key keeps it alive.
        nodes = tuple(map(id, step.nodes))
        key = operation.document, nodes, repr(operation.variables.coerced)
        # A kept answer takes a turn too, or a burst of them would all be sent in one go.
        found = await ctx.services.threads.run(ctx.caller, self._make, key, operation, step)
        if isinstance(found, GraphQLError):
            return found
        self._kept[key] = found
        self._kept.move_to_end(key)
        if len(self._kept) > _MOST_KEPT:
            self._kept.popitem(last=False)
        return found

    def _make(self, key: Any, operation: Executable, step: Step) -> bytes | GraphQLError:
        if (kept := self._kept.get(key)) is not None:
            return kept
        query = dataclasses.replace(
            operation.node,
            operation=OperationType.QUERY,
            selection_set=SelectionSetNode(selections=tuple(step.nodes)),
        )
        document = DocumentNode(definitions=(query, *operation.document.fragments.values()))
        result = execute_sync(operation.api.schema, document, variable_values=operation.given)
        if result.errors:
            return result.errors[0]
        return orjson.dumps((result.data or {})[step.key])
