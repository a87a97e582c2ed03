"""The few operations that a caller may still run when their token has stopped working."""

from datasources.accounts.queries import replaced_sign_in
from datasources.services import Services
from gateway.operations.documents import Operation
from gateway.operations.idempotency import Idempotency
from gateway.operations.request import Caller
from permissions.viewer import identify
from resolvers.accounts import renewal
from resolvers.context import Context


async def context_despite(
    services: Services, operation: Operation, caller: Caller
) -> Context | None:
    """None if the refusal stands. Other operations must not quietly run as a visitor's."""
    steps = [step for step in operation.root_steps() if step.nodes[0].name.value != "__typename"]
    roots = [step.binding and step.binding.root for step in steps]
    ctx = Context(services, client=caller.client, token=caller.token)
    if roots and all(root and root.signs_in for root in roots):
        return ctx
    if [root and root.call for root in roots] == [renewal.renew]:
        return await _as_retried_renewal(ctx, operation, caller)
    return None


async def _as_retried_renewal(ctx: Context, operation: Operation, caller: Caller) -> Context | None:
    """An app that lost the answer and came back after the overlap still has its key to show."""
    key, digest = operation.request.checked_key(), caller.token_digest
    if not (key and digest and (token_id := await replaced_sign_in(ctx.db, digest))):
        return None
    ctx.viewer = await identify(ctx.reads, token_id.bytes)
    index = next(n for n, step in enumerate(operation.root_steps()) if step.binding)
    async with ctx.transaction() as inside:
        answered = await Idempotency(ctx, operation, key).first_result(inside, index)
    return ctx if answered else None
