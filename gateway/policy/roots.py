"""The steps of every root field: sign-in, subject, rule, input, rate, hooks, resolver."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from core.errors import unauthenticated
from datasources.rates import Rate
from gateway.policy.bindings import Binding
from gateway.policy.hooks import call_hooked
from gateway.policy.inputs import load_row, lock_subject, read_arguments, subject_input
from permissions.checks import needs_sign_in, require
from resolvers.context import Context
from schema.kit.directives import RateScope
from schema.kit.roots import Mutate


class Called(NamedTuple):
    value: Any
    subject: Any


async def call_root(ctx: Context, binding: Binding, arguments: Mapping[str, Any]) -> Called:
    root = binding.root
    assert root
    given = arguments.get("input", {}) if isinstance(root, Mutate) else arguments
    if needs_sign_in(binding.rule, ctx.viewer):
        raise unauthenticated()
    subject = None
    if found := subject_input(binding):
        name, one = found
        if needs_sign_in(one.type_rule, ctx.viewer) and not one.accepts.unseen:
            raise unauthenticated()
        if isinstance(root, Mutate) and root.in_transaction:
            # Under the group's lock, what the rule sees stays true until the mutation commits.
            subject = await lock_subject(ctx, one, given[name], binding.rule)
        else:
            subject = await load_row(ctx, one, given[name])
    if binding.rule:
        await require(ctx.reads, binding.rule, ctx.viewer, subject)
    keywords = await read_arguments(ctx, binding, given, subject)
    if rate := binding.rate:
        who = ctx.client.address if rate.per is RateScope.ADDRESS else ctx.caller
        group = subject.group_id if rate.per is RateScope.CALLER_IN_GROUP and subject else ""
        limit = Rate(binding.name, rate.limit, rate.seconds, rate.fail_closed)
        await ctx.spend(limit, f"{who}:{group}", given)
    if isinstance(root, Mutate):
        return Called(await call_hooked(ctx, binding, root, subject, keywords), subject)
    return Called(await root.call(ctx, **keywords), subject)
