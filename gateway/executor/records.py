"""How each kind of field takes its values from the records that a compiled statement gave."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

from core.errors import ApiError
from datasources.json_values import Codec
from datasources.listing import Items
from datasources.policies import Policy
from gateway.executor.inputs import Inputs
from gateway.executor.outputs import Column
from gateway.executor.plan import Step
from gateway.policy.fields import read_all
from permissions.row_rules import denial_of
from permissions.rule import Rule
from resolvers.paging import Page

Values = Callable[[Inputs, Column], Column]
"""From the parents' records to a value or an error for each."""
RowClass = Callable[[Any], Any] | None

_VERDICT = itemgetter(0)


def column(read: Callable[[Any], Any]) -> Values:
    return lambda inputs, parents: list(map(read, parents))


def decoded(codec: Codec, slot: int) -> Values:
    return lambda inputs, parents: codec.column(slot, parents)


def got_by(get: Callable[[Any], Any]) -> Values:
    return lambda inputs, parents: read_all(get, parents)


def themselves(inputs: Inputs, parents: Column) -> Column:
    return parents


def total_counts(inputs: Inputs, pages: Column) -> Column:
    return [page.total_count for page in pages]


def guarded(values: Values, slot: int, rule: Policy | Rule) -> Values:
    """For a field with a rule, whose verdict on each parent is in `slot`."""
    verdict = itemgetter(slot)

    def read(inputs: Inputs, parents: Column) -> Column:
        codes = list(map(verdict, parents))
        if not any(codes):
            return values(inputs, parents)
        admitted = iter(values(inputs, [one for one in parents if not verdict(one)]))
        return [_denial(inputs, rule, code) if code else next(admitted) for code in codes]

    return read


def rows(slot: int, row_class: RowClass, policy: Policy | None) -> Values:
    """For a link. With a policy, each record starts with its verdict."""
    record = itemgetter(slot)

    def read(inputs: Inputs, parents: Column) -> Column:
        found = list(map(record, parents))
        if row_class:
            found = [None if one is None else row_class(one) for one in found]
        if policy and any(map(_VERDICT, filter(None, found))):
            return [_denial(inputs, policy, one[0]) if one and one[0] else one for one in found]
        return found

    return read


def lists(slot: int, row_class: RowClass) -> Values:
    if row_class is None:
        return column(itemgetter(slot))
    return column(lambda parent: parent[slot] and list(map(row_class, parent[slot])))


@dataclass
class PageSlots:
    """Where a parent's record has each part of a page, if that was selected."""

    rows: int | None = None
    count: int | None = None
    first_key: int | None = None
    positions: Sequence[Callable[[Any], Any]] = ()


def pages(step: Step, slots: PageSlots, row_class: RowClass) -> Values:
    def read(inputs: Inputs, parents: Column) -> Column:
        given, keys = inputs.fields[step], inputs.ctx.services.keys
        assert given
        assert given.listing
        listing, cut, found = given.listing, given.request.cut, []
        for parent in parents:
            read = [] if slots.rows is None else parent[slots.rows]
            items = Items(listing, () if slots.first_key is None else (parent[slots.first_key],))
            count = None if slots.count is None else parent[slots.count]
            nodes, before, after = cut(read)
            nodes = list(map(row_class, nodes)) if row_class else nodes
            found.append(Page(items, nodes, before, after, keys, slots.positions, None, count))
        return found

    return read


def _denial(inputs: Inputs, rule: Policy | Rule, code: int) -> ApiError | None:
    if isinstance(rule, Policy):
        return denial_of(rule, code, inputs.ctx.viewer)
    return inputs.verdicts[rule]
