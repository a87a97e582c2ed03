"""Finds every connection in the schema, and the ways to each."""

from dataclasses import dataclass
from functools import cached_property

from graphql import (
    GraphQLBoolean,
    GraphQLEnumType,
    GraphQLObjectType,
    get_argument_values,
    get_named_type,
    is_required_argument,
    parse,
)

from gateway.policy.bindings import Binding, shape_of
from gateway.policy.inputs import subject_input
from permissions.checks import CHECKS

PAGE_ARGUMENTS = "$size: Int, $after: String, $before: String"


@dataclass(frozen=True)
class Connection:
    """A paged field, with at most one of its filters set."""

    binding: Binding
    filter: str = ""

    def __str__(self):
        return f"{self.binding.name}({self.filter})" if self.filter else self.binding.name

    @cached_property
    def name(self):
        return self.binding.name.partition(".")[2]

    @cached_property
    def arguments(self):
        (node,) = parse(f"{{ f(first: 1 {self.filter}) }}").definitions[0].selection_set.selections
        given = get_argument_values(self.binding.field, node)
        return {name: value for name, value in given.items() if name != "first"}

    @cached_property
    def node_type(self):
        return get_named_type(get_named_type(self.binding.field.type).fields["nodes"].type)

    def selection(self, alias):
        """A page from each end."""
        node = "id" if shape_of(self.node_type).table else "__typename"
        page = f"{{ totalCount pageInfo {{ %s }} edges {{ cursor node {{ {node} }} }} }}"
        return f"""
            {alias}Forward: {self.name}(first: $size after: $after {self.filter})
                {page % "more: hasNextPage from: endCursor"}
            {alias}Backward: {self.name}(last: $size before: $before {self.filter})
                {page % "more: hasPreviousPage from: startCursor"}
        """


@dataclass(frozen=True)
class Route:
    """Fields from `Query` to a type that has connections. The first may take an id of `table`."""

    kind: GraphQLObjectType
    steps: tuple[Binding, ...] = ()
    table: object = None
    id_argument: str | None = None

    def document(self, connections):
        text = " ".join(one.selection(f"c{n}") for n, one in enumerate(connections))
        text = f"... on {self.kind.name} {{ {text} }}"
        for n, step in reversed(list(enumerate(self.steps))):
            given = f"({self.id_argument}: $id)" if self.table and n == 0 else ""
            text = f"step: {step.name.partition('.')[2]}{given} {{ {text} }}"
            if n:
                text = f"... on {step.name.partition('.')[0]} {{ {text} }}"
        return f"query({PAGE_ARGUMENTS} {'$id: ID!' if self.table else ''}) {{ {text} }}"


def connections_of(api, kind):
    return [
        Connection(binding, one)
        for binding in api.bindings[kind.name].values()
        if binding.paged
        for one in ("", *_filters(binding))
    ]


def _filters(binding):
    """Each flag. A rule with branches has a count of its own, so it also gets each enum's value."""
    clauses = CHECKS[binding.item_rule].clauses.values() if binding.item_rule else ()
    has_branches = any(clause.branches for own in clauses for clause in own)
    for name, argument in binding.field.args.items():
        kind = get_named_type(argument.type)
        if kind is GraphQLBoolean:
            yield f"{name}: true"
        elif isinstance(kind, GraphQLEnumType) and has_branches:
            yield from (f"{name}: {value}" for value in kind.values)


def routes(api):
    """An entity is reached by `node`, and any other type by each field that gives one."""
    node = api.bindings["Query"]["node"]
    found = [Route(api.schema.query_type)]
    found += [
        Route(kind, (node,), table, "id") for kind in api.objects if (table := shape_of(kind).table)
    ]
    for route in found:  # It grows as it is read.
        for binding in api.bindings[route.kind.name].values():
            kind = get_named_type(binding.field.type)
            if binding.paged or binding.list_depth or not isinstance(kind, GraphQLObjectType):
                continue
            if shape_of(kind).table or binding in route.steps:
                continue
            needed = [name for name, one in binding.field.args.items() if is_required_argument(one)]
            steps, subject = (*route.steps, binding), subject_input(binding)
            if not needed:
                found.append(Route(kind, steps, route.table, route.id_argument))
            elif subject and needed == [subject[0]]:
                found.append(Route(kind, steps, subject[1].accepts.table, subject[0]))
    useful = [route for route in found if connections_of(api, route.kind)]
    # A field with a rate may write to a log, which would change a list that was already read.
    return sorted(useful, key=lambda route: any(step.rate for step in route.steps))
