"""Runs a mutation's root fields in order, each in its own transaction."""

from contextlib import suppress
from functools import partial
from types import SimpleNamespace
from typing import Any

from core.errors import UserError, UserErrors
from datasources.database import Outage
from gateway.executor import execute
from gateway.executor.plan import Step
from gateway.operations.documents import Operation
from gateway.operations.errors import Formatted, field_errors, user_errors
from gateway.operations.idempotency import Idempotency, not_kept
from gateway.policy.bindings import Binding
from gateway.policy.roots import call_root
from permissions.viewer import identify
from resolvers.context import Context
from schema.kit.roots import Mutate

_Result = tuple[Any, list[Formatted]]


async def run_mutation(operation: Operation, caller: Context) -> _Result:
    key = operation.request.checked_key()
    idempotency = Idempotency(caller, operation, key) if key else None
    data: dict[str, Any] = {}
    errors: list[Formatted] = []
    for index, step in enumerate(operation.root_steps()):
        if step.binding is None:
            data[step.key] = operation.root_type.name  # __typename
            continue
        field = _Field(operation, step.binding, step, index)
        data[step.key], failures = await field.run(caller.on(caller.db), idempotency)
        errors += failures
    return data, errors


def _payload_cost(operation: Operation) -> int:
    weights = [step.binding.cost.weight for step in operation.root_steps() if step.binding]
    return operation.cost - sum(weights)


class _Field:
    def __init__(self, operation: Operation, binding: Binding, step: Step, index: int) -> None:
        assert isinstance(binding.root, Mutate)
        self._operation = operation
        self._binding = binding
        self._mutate = binding.root
        self._step = step
        self._index = index

    async def run(self, ctx: Context, idempotency: Idempotency | None) -> _Result:
        value: Any
        try:
            if self._index:  # An earlier field may have signed the caller out.
                ctx.viewer = await identify(ctx.reads, ctx.viewer.credential)
            if self._mutate.ephemeral:
                value = await self._perform(ctx)
            elif self._mutate.stepwise:
                return await self._run_in_steps(ctx, idempotency)
            elif idempotency:
                return await idempotency.once(partial(self._run_once, ctx, idempotency))
            else:
                async with ctx.services.database.transaction() as transaction:
                    inside = ctx.on(transaction)
                    value = await self._perform(inside)
                # The payload need not read again what the transaction read and did not change.
                inside.reads.continue_on(ctx.db)
                ctx = inside
        except (UserError, UserErrors) as error:
            value = self._refusal(error)
        except Exception as error:
            value = error
        return await self._complete(ctx, value)

    async def _run_once(self, ctx: Context, idempotency: Idempotency) -> _Result:
        """The result commits with the effect, so no crash can leave one without the other.

        A costly payload would hold the group's lock for long. So only a note that the effect
        happened commits with it, and the result takes the note's place afterwards.
        """
        database = ctx.services.database
        later = _payload_cost(self._operation) > ctx.services.settings.max_receipt_cost
        async with database.transaction() as transaction:
            ctx = ctx.on(transaction)
            if first := await idempotency.first_result(ctx, self._index):
                return first[0], first[1]
            try:
                async with transaction.attempt(UserError, UserErrors):
                    value = await self._perform(ctx)
            except (UserError, UserErrors) as error:
                result = await self._complete(ctx, self._refusal(error))
                # Nothing was done, so a retry may run again, and must not be told otherwise.
                if await idempotency.has_room_for(result):
                    await idempotency.keep(ctx, self._index, result)
                return result
            if not later:
                result = await self._complete(ctx, value)
                await self._keep(ctx, idempotency, result)
                return result
            note = await self._complete(ctx, not_kept())
            await idempotency.keep(ctx, self._index, note, pending=True)
        ctx.reads.continue_on(database)
        result = await self._complete(ctx, value)
        with suppress(Outage):  # The effect stands, so this caller must still get the result.
            await self._keep(ctx, idempotency, result)
        return result

    async def _keep(self, ctx: Context, idempotency: Idempotency, result: _Result) -> None:
        if not await idempotency.has_room_for(result):
            result = await self._complete(ctx, not_kept())
        await idempotency.keep(ctx, self._index, result)

    async def _run_in_steps(self, ctx: Context, idempotency: Idempotency | None) -> _Result:
        """Holds no connection while the resolver runs. Requests that share a key get one result."""
        if idempotency:
            async with ctx.transaction() as inside:
                if first := await idempotency.first_result(inside, self._index):
                    return first[0], first[1]
        try:
            value = await self._perform(ctx)
        except (UserError, UserErrors) as error:
            value = self._refusal(error)
        ctx.reads.forget()  # No lock kept others from writing while the resolver waited.
        result = await self._complete(ctx, value)
        if idempotency:
            async with ctx.transaction() as inside:
                if first := await idempotency.first_result(inside, self._index):
                    return first[0], first[1]
                await self._keep(inside, idempotency, result)
        return result

    async def _perform(self, ctx: Context) -> SimpleNamespace:
        arguments = self._operation.arguments(self._step)
        value = (await call_root(ctx, self._binding, arguments)).value
        names = self._mutate.outputs
        values = value if len(names) > 1 else [value] * len(names)
        return SimpleNamespace(**dict(zip(names, values, strict=True)), user_errors=[])

    def _refusal(self, error: UserError | UserErrors) -> SimpleNamespace:
        errors = error.errors if isinstance(error, UserErrors) else [error]
        shown = user_errors(errors, self._operation.request)
        return SimpleNamespace(**dict.fromkeys(self._mutate.outputs), user_errors=shown)

    async def _complete(self, ctx: Context, value: Any) -> _Result:
        result = await execute(self._operation, ctx, self._step, value)
        (data,) = (result.data or {"": None}).values()
        return data, field_errors(result.errors or (), self._operation.request)
