"""The one path that every transport's requests take, so that every limit holds on each."""

from typing import Any

from graphql import OperationType

from core.errors import ApiError, Code
from datasources.rates import Rate
from datasources.services import Services
from gateway.executor import execute
from gateway.operations.documents import Documents, Operation
from gateway.operations.errors import field_errors
from gateway.operations.mutations import run_mutation
from gateway.operations.request import Caller, Request
from gateway.policy.bindings import Api
from permissions.viewer import identify
from resolvers.context import Context


class Engine:
    def __init__(self, api: Api, services: Services) -> None:
        self.services = services
        self._documents = Documents(api, services.settings)
        self._rate = Rate("requests", services.settings.requests_per_minute)

    async def admit(self, caller: Caller) -> Context:
        """Identifies the caller and counts the request against their rate."""
        ctx = Context(self.services, client=caller.client)
        address = str(caller.client.address)
        try:
            ctx.viewer = await identify(ctx.reads, caller.token_digest)
        except ApiError as error:
            if error.code is Code.UNAUTHENTICATED:
                await self.services.rates.spend(self._rate, address)
            raise
        await self.services.rates.spend(self._rate, str(ctx.viewer.user_id or address))
        return ctx

    async def prepare(self, request: Request, caller: Caller) -> tuple[Operation, Context]:
        ctx = await self.admit(caller)
        return self._documents.operation(request), ctx

    async def run(self, operation: Operation, ctx: Context) -> dict[str, Any]:
        """The response to a query or a mutation."""
        if operation.kind is OperationType.MUTATION:
            data, errors = await run_mutation(operation, ctx)
        else:
            result = await execute(operation, ctx)
            data, errors = result.data, field_errors(result.errors or (), operation.request.id)
        return operation.response(data, errors)
