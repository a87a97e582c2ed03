"""One field for many parents: its rule, its values, then the rule of each value's type."""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from inspect import isawaitable
from typing import Any

from graphql import GraphQLResolveInfo

from gateway.policy.bindings import Binding
from gateway.policy.inputs import read_arguments
from gateway.policy.roots import call_root
from permissions.checks import verdicts
from permissions.rule import Rule
from resolvers.context import Context

InfoOf = Callable[[int], GraphQLResolveInfo[Context]]


async def resolve_field(
    ctx: Context,
    binding: Binding,
    parents: Sequence[Any],
    arguments: Mapping[str, Any],
    info_of: InfoOf,
) -> list[Any]:
    """A value or an exception for each parent. Raises if the whole batch fails."""
    values: list[Any]
    if binding.rule and not binding.root:
        values = list(await verdicts(ctx.reads, binding.rule, [(ctx.viewer, p) for p in parents]))
        if allowed := [index for index, denial in enumerate(values) if denial is None]:
            admitted = [parents[index] for index in allowed]
            found = await _values(ctx, binding, admitted, arguments, lambda n: info_of(allowed[n]))
            for index, value in zip(allowed, found, strict=True):
                values[index] = value
    else:
        values = await _values(ctx, binding, parents, arguments, info_of)
    if binding.result_rule:
        await _apply_type_rules(ctx, binding, values)
    return values


async def _values(
    ctx: Context,
    binding: Binding,
    parents: Sequence[Any],
    arguments: Mapping[str, Any],
    info_of: InfoOf,
) -> list[Any]:
    if binding.get:
        return [_attempt(binding.get, parent) for parent in parents]
    if binding.root:
        return [(await call_root(ctx, binding, arguments)).value for _ in parents]
    if binding.batch:
        keywords = await read_arguments(ctx, binding, arguments) if arguments else {}
        values = list(await binding.batch(ctx, parents, **keywords))
        if len(values) != len(parents):
            raise RuntimeError(f"{binding.name} gave {len(values)} values for {len(parents)}")
        return values

    async def each(index: int) -> Any:
        assert binding.each
        value = binding.each(parents[index], info_of(index), **arguments)
        return await value if isawaitable(value) else value

    return await asyncio.gather(*map(each, range(len(parents))), return_exceptions=True)


def _attempt(get: Callable[[Any], Any], parent: Any) -> Any:
    try:
        return get(parent)
    except Exception as error:
        return error


async def _apply_type_rules(ctx: Context, binding: Binding, values: list[Any]) -> None:
    """Puts the denial in the place of each object that the viewer may not see."""
    rule_of = binding.result_rule
    assert rule_of
    places: dict[Rule, list[tuple[list[Any], int]]] = defaultdict(list)

    def collect(holder: list[Any], depth: int) -> None:
        for index, value in enumerate(holder):
            if value is None or isinstance(value, Exception):
                continue
            if depth:
                holder[index] = list(value)  # The loaders' own list must not change.
                collect(holder[index], depth - 1)
            elif rule := rule_of(value):
                places[rule].append((holder, index))

    collect(values, binding.list_depth)
    for rule, found in places.items():
        asks = [(ctx.viewer, holder[index]) for holder, index in found]
        for (holder, index), denial in zip(
            found, await verdicts(ctx.reads, rule, asks), strict=True
        ):
            if denial:
                holder[index] = denial
