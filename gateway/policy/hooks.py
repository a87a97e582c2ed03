"""Runs the areas' guards and wrappers of a mutation, and checks at start that they fit it."""

import inspect
from collections.abc import Iterator, Mapping
from contextlib import AsyncExitStack
from functools import cache
from typing import Any

from graphql import get_named_type, is_required_input_field

from core.areas import Areas, parts_of
from gateway.policy.bindings import Api, Binding
from gateway.policy.inputs import own_inputs
from resolvers.context import Context
from resolvers.hooks import Guard, Hook, Wrapper
from schema.kit.roots import Mutate


async def call_hooked(
    ctx: Context, binding: Binding, mutate: Mutate, subject: Any, keywords: Mapping[str, Any]
) -> Any:
    name, rule = binding.name.removeprefix("Mutation."), binding.rule
    async with AsyncExitStack() as wrappers:
        for hook in ctx.services.areas.derived(_hooks):
            if isinstance(hook, Wrapper):
                if rule and rule in hook.rules and mutate.in_transaction:
                    await wrappers.enter_async_context(hook.around(ctx, name, rule, subject))
            elif hook.mutation == name:
                wanted = _parameters(hook).keys() & keywords.keys()
                await hook.check(ctx, **{one: keywords[one] for one in wanted})
        return await mutate.call(ctx, **keywords)


def hook_problems(api: Api, areas: Areas) -> Iterator[str]:
    for guard in areas.derived(_hooks):
        if isinstance(guard, Guard):
            place = f"the guard {guard.check.__name__} of {guard.mutation}"
            binding = api.bindings["Mutation"].get(guard.mutation)
            found = _misfits(guard, binding) if binding else ["names no mutation that is served"]
            yield from (f"{place} {problem}" for problem in found)


def _misfits(guard: Guard, binding: Binding) -> Iterator[str]:
    if not inspect.iscoroutinefunction(guard.check):
        yield "must be an async function"
    always_given = {}
    for name, one in own_inputs(binding).items():
        kind: Any = get_named_type(binding.field.args["input"].type)
        always_given[one.keyword] = is_required_input_field(kind.fields[name])
    for name, parameter in _parameters(guard).items():
        if name not in always_given:
            yield f"takes `{name}`, but can take only {', '.join(always_given) or 'the context'}"
        elif parameter.default is parameter.empty and not always_given[name]:
            yield f"needs a default for `{name}`, which a caller may leave out"


def _hooks(areas: Areas) -> list[Hook]:
    return parts_of(areas.served, lambda area: area.hooks)


@cache
def _parameters(guard: Guard) -> dict[str, inspect.Parameter]:
    """Those that follow the context."""
    return dict(list(inspect.signature(guard.check).parameters.items())[1:])
