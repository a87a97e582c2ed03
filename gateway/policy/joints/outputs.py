"""Compares each field's GraphQL type with the annotation of what feeds it.

A type's parents are the class that it declares, or else whatever the fields that return it give.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from types import NoneType
from typing import Any, get_args

from graphql import (
    GraphQLList,
    GraphQLObjectType,
    get_named_type,
    get_nullable_type,
    is_leaf_type,
    is_non_null_type,
)

from datasources.listing import Listing
from datasources.table import Table
from gateway.policy.bindings import Api, Binding, definition, shape_of
from gateway.policy.joints.hints import (
    Mismatch,
    class_of,
    either,
    fits,
    got_by,
    item_of,
    name_of,
    options,
    parameter_at,
    result_of,
)
from gateway.policy.joints.keys import Parent, check_id, check_keys
from gateway.policy.joints.names import named_by
from gateway.policy.joints.scalars import serializes
from resolvers.paging import Page
from schema.kit.fields import GlobalId, Link, Read, Related, Resolve
from schema.kit.keys import Column
from schema.kit.relay import Paged, PagedByArguments, PagedByResolver
from schema.kit.roots import Mutate, Root


def output_problems(api: Api) -> Iterator[str]:
    return iter(dict.fromkeys(_Outputs(api).problems()))


class _Outputs:
    def __init__(self, api: Api) -> None:
        self._api = api
        self._seen: dict[str, set[Any]] = defaultdict(set)
        self._waiting: list[tuple[GraphQLObjectType, Any]] = []
        shapes = [shape_of(kind) for kind in api.objects]
        self._tables = {shape.model: shape.table for shape in shapes if shape.table}

    def problems(self) -> Iterator[str]:
        schema = self._api.schema
        first = [kind for kind in self._api.objects if shape_of(kind).model]
        roots = filter(None, [schema.query_type, schema.mutation_type])
        for kind in (*first, *roots, *self._api.objects):
            # A type that nothing is known to feed still has resolvers whose results can be checked.
            if kind.name not in self._seen or shape_of(kind).model:
                self._visit(kind, shape_of(kind).model or Any)
            while self._waiting:
                owner, hint = self._waiting.pop()
                parent = Parent(hint, self._tables.get(hint))
                for binding in self._api.bindings[owner.name].values():
                    try:
                        self._feed(binding.field.type, self._value(owner, binding, parent))
                    except Mismatch as mismatch:
                        yield f"{binding.name} {mismatch}"

    def _feed(self, kind: Any, hint: Any) -> None:
        """Raises Mismatch unless each value of `hint` can be shown as the GraphQL type `kind`."""
        if not self._shows(kind, hint):
            raise Mismatch(f"is {kind}, but gets {name_of(hint)}")

    def _visit(self, kind: GraphQLObjectType, hint: Any) -> None:
        if hint not in self._seen[kind.name]:
            self._seen[kind.name].add(hint)
            self._waiting.append((kind, hint))

    def _shows(self, declared: Any, hint: Any) -> bool:
        kind = get_nullable_type(declared)
        for one in options(hint):
            given = class_of(one)
            if given is Any or issubclass(given, Exception):
                continue
            if given is NoneType:
                shown = not is_non_null_type(declared)
            elif isinstance(kind, GraphQLList):
                shown = (item := item_of(one)) is not None and self._shows(kind.of_type, item)
            elif is_leaf_type(kind):
                shown = serializes(kind, given)
            else:
                shown = self._shows_object(kind, given)
            if not shown:
                return False
        return True

    def _shows_object(self, kind: Any, given: type) -> bool:
        if not isinstance(kind, GraphQLObjectType):
            return any(
                issubclass(shape_of(one).model or definition(one).origin, given)
                for one in self._api.schema.get_possible_types(kind)
            )
        if model := shape_of(kind).model:
            return fits(given, model)
        self._visit(kind, given)
        return given not in (list, str, int, float, bool)

    def _value(self, owner: GraphQLObjectType, binding: Binding, parent: Parent) -> Any:
        match binding.source:
            case GlobalId(table=table, key=key):
                return either([str, *check_id(parent, key, table)])
            case Read(get=get, never_null=never_null):
                name = definition(binding.field).python_name
                hint = got_by(get, parent.hint) if get else parent.attribute(name)
                return either(x for x in options(hint) if x is not NoneType) if never_null else hint
            case Link(table=table, column=column):
                return either([self._row(table), *check_id(parent, column, table)])
            case Related(relation=relation, keys=keys):
                check_keys(binding, parent, keys, relation.keys, relation.sql)
                columns = [parent.attribute(k.name) for k in keys.values() if isinstance(k, Column)]
                nulls = [NoneType for column in columns if NoneType in options(column)]
                row = self._row(relation.table) if relation.table else Any
                if relation.many:
                    return either([list[row], *nulls])  # type: ignore[valid-type]
                return either([row, *nulls, *([NoneType] if relation.table else [])])
            case Paged(listing=listing, keys=keys):
                check_keys(binding, parent, keys, listing.keys, listing.source)
                return self._page(binding, [listing])
            case PagedByArguments(choose=choose):
                return self._page(binding, [x for x in named_by(choose) if isinstance(x, Listing)])
            case PagedByResolver(lists=lists):
                _check_parents(lists, parent)
                return self._page(binding, [x for x in named_by(lists) if isinstance(x, Listing)])
            case Resolve(batch=batch):
                _check_parents(batch, parent)
                items = [item_of(one) for one in options(result_of(batch))]
                if None in items:
                    raise Mismatch("has a resolver that does not return a value for each parent")
                return either(items)
            case Mutate() as mutate:
                return _payload(mutate)
            case Root(call=call) if owner is not self._api.schema.subscription_type:
                return result_of(call)
        return Any

    def _row(self, table: Table[Any]) -> type:
        self._tables.setdefault(table.model, table)
        return table.model

    def _page(self, binding: Binding, listings: list[Listing[Any]]) -> type:
        """A resolver may name further listings, so one that fits is enough."""
        nodes = getattr(get_named_type(binding.field.type), "fields", {}).get("nodes")
        if nodes is None:
            raise Mismatch("is paged, so its type must be a Connection")
        rows = [self._row(listing.table) for listing in listings]
        node = get_named_type(nodes.type)
        if rows and not any(self._shows(node, row) for row in rows):
            raise Mismatch(f"is a connection of {node}, but lists {name_of(either(rows))}")
        return Page


def _check_parents(batch: Callable[..., Any], parent: Parent) -> None:
    wanted = either(item_of(one) or one for one in options(parameter_at(batch, 1)))
    if not fits(parent.hint, wanted):
        found = name_of(parent.hint)
        raise Mismatch(f"has a resolver for {name_of(wanted)}, but its parent is {found}")


def _payload(mutate: Mutate) -> type:
    """What the payload's fields read. Each output is null when the mutation is refused."""
    result, count = result_of(mutate.call), len(mutate.outputs)
    results = [[result] * count] if count < 2 else [_parts(one, count) for one in options(result)]
    outputs = [either([*column, None]) for column in zip(*results, strict=True)]
    hints = dict(zip(mutate.outputs, outputs, strict=True))
    return type("its result", (tuple,), {"__annotations__": hints | {"user_errors": Any}})


def _parts(result: Any, count: int) -> list[Any]:
    kind, parts = class_of(result), list(get_args(result))
    if hasattr(kind, "_fields"):
        parts = [Parent(kind, None).attribute(name) for name in kind._fields]
    if kind is Any or (kind is tuple and (not parts or ... in parts)):
        return [Any] * count
    if not issubclass(kind, tuple) or len(parts) != count:
        raise Mismatch(f"has {count} outputs, but its resolver returns {name_of(result)}")
    return parts
