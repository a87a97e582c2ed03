"""One field for many parents: its rule, its values, then the rule of each value's type."""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from inspect import isawaitable
from itertools import chain, islice
from operator import is_not
from types import NoneType
from typing import Any

from graphql import FieldNode, GraphQLResolveInfo

from gateway.policy.bindings import Binding
from gateway.policy.inputs import read_arguments
from gateway.policy.roots import call_root
from permissions.rule import Rule
from resolvers.context import Context

_NO_OBJECT = (NoneType, Exception)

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
        values = list(await ctx.verdicts(binding.rule, parents))
        if not any(values):
            values = await _values(ctx, binding, parents, arguments, info_of)
        elif allowed := [index for index, denial in enumerate(values) if denial is None]:
            admitted = [parents[index] for index in allowed]
            found = await _values(ctx, binding, admitted, arguments, lambda n: info_of(allowed[n]))
            for index, value in zip(allowed, found, strict=True):
                values[index] = value
    else:
        values = await _values(ctx, binding, parents, arguments, info_of)
    if binding.result_rule:
        return await under_type_rules(ctx, binding, values, binding.list_depth)
    return values


async def _values(
    ctx: Context,
    binding: Binding,
    parents: Sequence[Any],
    arguments: Mapping[str, Any],
    info_of: InfoOf,
) -> list[Any]:
    if binding.get:
        return read_all(binding.get, parents)
    if binding.root:
        return [(await call_root(ctx, binding, arguments)).value for _ in parents]
    if binding.batch:
        keywords = await read_arguments(ctx, binding, arguments) if arguments else {}
        if binding.paged:
            keywords["with_page_info"] = _may_select(info_of(0), "pageInfo")
            keywords["item_rule"] = binding.item_rule
        values = list(await binding.batch(ctx, parents, **keywords))
        if len(values) != len(parents):
            raise RuntimeError(f"{binding.name} gave {len(values)} values for {len(parents)}")
        return values

    async def each(index: int) -> Any:
        assert binding.each
        value = binding.each(parents[index], info_of(index), **arguments)
        return await value if isawaitable(value) else value

    with ctx.reads.joining():
        return await asyncio.gather(*map(each, range(len(parents))), return_exceptions=True)


def _may_select(info: GraphQLResolveInfo[Context], name: str) -> bool:
    """Any fragment might."""
    return any(
        not isinstance(one, FieldNode) or one.name.value == name
        for node in info.field_nodes
        if node.selection_set
        for one in node.selection_set.selections
    )


def read_all(get: Callable[[Any], Any], parents: Sequence[Any]) -> list[Any]:
    try:
        values = list(map(get, parents))
        if len(values) == len(parents):  # StopIteration from a getter would cut it short.
            return values
    except Exception:
        pass
    return [_attempt(get, parent) for parent in parents]


def _attempt(get: Callable[[Any], Any], parent: Any) -> Any:
    try:
        return get(parent)
    except Exception as error:
        return error


async def under_type_rules(
    ctx: Context, binding: Binding, values: list[Any], depth: int
) -> list[Any]:
    """`values`, with the denial in the place of each object that the viewer may not see."""
    places: Sequence[int] = range(len(values))
    objects = values
    if any(issubclass(kind, _NO_OBJECT) for kind in set(map(type, values))):
        places = [n for n, value in enumerate(values) if not isinstance(value, _NO_OBJECT)]
        objects = [values[n] for n in places]
    if not objects:
        return values
    changes: list[tuple[int, Any]] = []
    if depth:
        lists = [one if type(one) is list else list(one) for one in objects]
        items = list(chain.from_iterable(lists))
        shown = await under_type_rules(ctx, binding, items, depth - 1)
        if shown is not items or any(map(is_not, lists, objects)):
            rest = iter(shown)
            changes = [
                (n, list(islice(rest, len(one)))) for n, one in zip(places, lists, strict=True)
            ]
    else:
        for rule, some in _by_rule(binding, objects):
            asked = objects if len(some) == len(objects) else [objects[n] for n in some]
            denials = await ctx.verdicts(rule, asked)
            if any(denials):
                changes += [(places[n], no) for n, no in zip(some, denials, strict=True) if no]
    if changes:
        values = list(values)  # The loaders' own list must not change.
        for index, value in changes:
            values[index] = value
    return values


def _by_rule(binding: Binding, objects: list[Any]) -> list[tuple[Rule, Sequence[int]]]:
    rule_of = binding.result_rule
    assert rule_of
    # The rule follows from the class, and most columns have one class.
    if len(set(map(type, objects))) == 1:
        rule = rule_of(objects[0])
        return [(rule, range(len(objects)))] if rule else []
    groups: dict[Rule, list[int]] = defaultdict(list)
    for index, one in enumerate(objects):
        if rule := rule_of(one):
            groups[rule].append(index)
    return list(groups.items())
