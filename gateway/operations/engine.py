"""The one path that every transport's requests take, so that every limit holds on each."""

from collections.abc import Hashable
from time import perf_counter
from typing import Any

from graphql import OperationType

from core.batching import Batcher
from core.errors import ApiError, Code
from datasources.fairness import Allowance
from datasources.rates import Rate
from datasources.reads import Reads
from datasources.services import Services
from gateway.executor import execute
from gateway.live.query import LiveQuery
from gateway.observing.operations import Observer
from gateway.operations.documents import TOKEN_BYTES, Documents, Operation
from gateway.operations.errors import Formatted, Refusal, field_errors, request_errors
from gateway.operations.memory import UNCOUNTED_COST, CallerMemory
from gateway.operations.mutations import run_mutation
from gateway.operations.persisted import Persisted
from gateway.operations.request import Caller, Request
from gateway.operations.stale_tokens import context_despite
from gateway.policy.bindings import Api
from gateway.streams.budget import StreamBudget
from gateway.streams.hub import Hub, Subscriber
from permissions.viewer import Viewer, identify_all
from resolvers.context import Context


class Engine:
    def __init__(self, api: Api, services: Services) -> None:
        self.services = services
        self.persisted = Persisted(services)
        self._observer = Observer(services)
        self._documents = Documents(api, services)
        self._memory = services.part(CallerMemory)
        self._budget = services.part(StreamBudget)
        self._rate = Rate("requests", services.settings.requests_per_minute)
        # Requests that arrive together share one look at the tokens and one at the rates.
        self._admissions: Batcher[Caller, Viewer] = Batcher(self._admit_all)

    async def admit(self, caller: Caller) -> Context:
        """Identifies the caller and counts the request against their rate."""
        viewer = await self._admissions.load(caller)
        caller.name = viewer.user_id or caller.client.address
        return Context(self.services, viewer, caller.client, token=caller.token)

    async def _admit_all(self, callers: list[Caller]) -> list[Viewer | ApiError]:
        reads = Reads(self.services.database, self.services.clock)
        viewers = await identify_all(reads, [caller.token_digest for caller in callers])
        names = [
            str((isinstance(viewer, Viewer) and viewer.user_id) or caller.client.address)
            for viewer, caller in zip(viewers, callers, strict=True)
        ]
        refusals = await self.services.rates.spend_all(self._rate, names)
        return [refusal or viewer for refusal, viewer in zip(refusals, viewers, strict=True)]

    async def prepare(self, request: Request, caller: Caller) -> tuple[Operation, Context]:
        try:
            ctx = await self.admit(caller)
        except ApiError as refusal:
            if refusal.code is Code.UNAUTHENTICATED and (
                prepared := await self._prepare_stale(request, caller)
            ):
                return prepared
            raise
        self._memory.check_unsent(caller.name)
        return await self._operation(request, caller.name), ctx

    async def _prepare_stale(
        self, request: Request, caller: Caller
    ) -> tuple[Operation, Context] | None:
        """The request has been counted against its address, as a visitor's is."""
        try:
            operation = await self._operation(request, caller.client.address)
            ctx = await context_despite(self.services, operation, caller)
        except Refusal:
            return None
        except ApiError as error:
            # With the first the client sends the text, and with the second it tries again.
            if error.code in (Code.PERSISTED_QUERY_NOT_FOUND, Code.UNAVAILABLE):
                raise
            return None
        return (operation, ctx) if ctx else None

    async def _operation(self, request: Request, caller: Hashable) -> Operation:
        if request.document_id is None:
            self.persisted.check_text(request.query)
            return await self._documents.operation(request, caller)
        new = await self.persisted.fill_in(request, request.document_id)
        operation = await self._documents.operation(request, caller)
        if new:
            await self.persisted.register(request.query)
        return operation

    async def run(self, operation: Operation, ctx: Context) -> dict[str, Any]:
        """The response to a query or a mutation."""
        started = perf_counter()
        # The stream budget has counted a live query's memory.
        memory = self._memory.holding(ctx.caller, 0 if operation.live else operation.footprint)
        with memory, self._allowance(operation, ctx), self._observer.span(operation):
            if operation.kind is OperationType.MUTATION:
                data, errors = await run_mutation(operation, ctx)
            else:
                if operation.cost < UNCOUNTED_COST or operation.live:
                    result = await execute(operation, ctx)
                else:
                    async with self._memory.building(ctx.caller, operation.cost):
                        result = await execute(operation, ctx)
                data, errors = result.data, field_errors(result.errors or (), operation.request)
            self._observer.ran(operation, started, errors)
        return operation.response(data, errors)

    async def subscribe(self, hub: Hub, operation: Operation, ctx: Context) -> Subscriber:
        """Every transport starts its long-lived operations here, so the budget counts them all."""
        started = perf_counter()
        # A stream keeps its document and its variables, however little it selects.
        weight = max(operation.cost, operation.footprint // TOKEN_BYTES)
        live = operation.live and LiveQuery(operation, ctx, self.run)
        give_back = self._budget.take(ctx.caller, weight)
        with self._observer.span(operation):
            try:
                with self._allowance(operation, ctx):
                    reader = await (hub.open_live(live) if live else hub.open(operation, ctx))
            except BaseException:
                give_back()
                raise
            reader.held.callback(give_back)
            if not live:  # Each of its runs is counted instead.
                self._observer.ran(operation, started)
        return reader

    def _allowance(self, operation: Operation, ctx: Context) -> Allowance:
        return self.services.fairness.operation(ctx.caller, costly=operation.costly)

    def refuse(
        self, error: Exception, request_id: str, operation: Operation | None
    ) -> list[Formatted]:
        """What to tell the client of a request that was not run, or of a stream's end."""
        errors = request_errors(error, request_id)
        self._observer.failed(errors, operation)
        return errors
