"""Refuses a schema whose policy has a hole, before the server starts."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import strawberry
from graphql import (
    GraphQLID,
    GraphQLInputObjectType,
    GraphQLObjectType,
    GraphQLString,
    get_named_type,
    is_leaf_type,
    is_non_null_type,
)

from core.areas import Areas, areas_from_environment
from core.errors import SetupError
from gateway.policy.bindings import Api, Binding, Input, directive, rule_of, shape_of
from gateway.policy.declarations import declaration_problems, rules_in
from gateway.policy.guards import guard_problems
from gateway.policy.hooks import hook_problems
from gateway.policy.inputs import subject_input
from gateway.policy.joints.outputs import output_problems
from gateway.policy.joints.parameters import parameter_problems
from permissions.checks import CHECKS
from permissions.rule import Rule
from schema.kit.directives import Public, RateScope
from schema.kit.roots import Mutate
from schema.root import build_schema


def load_api(areas: Areas | None = None) -> Api:
    """The schema of `areas`, or of those that the environment names. It is built once."""
    return (areas or areas_from_environment()).derived(_api_of)


def schema_text(areas: Areas | None = None) -> str:
    """The content of `schema.graphql`."""
    served: Any = load_api(areas).schema
    return f"{served._strawberry_schema.as_str()}\n"


def _api_of(areas: Areas) -> Api:
    declared = build_schema(areas)
    _refuse(declaration_problems(declared._schema, areas))
    api = checked_api(declared)
    _refuse(hook_problems(api, areas))
    return api


def _refuse(found: Iterable[str]) -> None:
    if problems := list(dict.fromkeys(found)):
        raise SetupError(f"the schema is not safe to serve: {'; '.join(problems)}")


def checked_api(declared: strawberry.Schema) -> Api:
    api = Api(declared)
    _refuse(_problems(api))
    return api


def _problems(api: Api) -> Iterator[str]:
    yield from (f"rule {rule} has no check" for rule in rules_in(api.schema) if rule not in CHECKS)
    roots = (api.schema.query_type, api.schema.mutation_type, api.schema.subscription_type)
    for kind in api.objects:
        if any(interface.name == "Node" for interface in kind.interfaces) and not _declared(kind):
            yield f"{kind.name} needs @public or @requires"
        if not _can_judge(rule_of(kind), shape_of(kind).model):
            yield f"{kind.name} has a rule that cannot judge it"
        for binding in api.bindings[kind.name].values():
            place = _root_problems if kind in roots else _child_problems
            found = (*place(api, kind, binding), *_field_problems(api, kind, binding))
            yield from (f"{binding.name} {problem}" for problem in found)
    yield from guard_problems(api)
    yield from output_problems(api)
    yield from parameter_problems(api)


def _root_problems(api: Api, parent: GraphQLObjectType, binding: Binding) -> Iterator[str]:
    if not _declared(binding.field):
        yield "needs @public or @requires"
    subject = subject_input(binding)
    table = subject[1].accepts.table if subject else None
    if not _can_judge(binding.rule, table.model if table else None):
        yield "has a rule that cannot judge its subject"
    if binding.rate and binding.rate.per is RateScope.CALLER_IN_GROUP and not subject:
        yield "has a rate for each group, but no subject"
    if parent is api.schema.mutation_type and not isinstance(binding.root, Mutate):
        yield "must be declared with `mutation`"
    if (parent is api.schema.subscription_type or binding.rate) and not binding.root:
        yield "must be declared with `root`"


def _child_problems(api: Api, parent: GraphQLObjectType, binding: Binding) -> Iterator[str]:
    if not _can_judge(binding.rule, shape_of(parent).model):
        yield "has a rule that cannot judge its parent"
    if binding.rate:
        yield "has a rate, which only a root field can have"


def _field_problems(api: Api, parent: GraphQLObjectType, binding: Binding) -> Iterator[str]:
    field = binding.field
    # Lists are filtered in SQL, so their items and edges are not expected to be denied.
    listed = binding.list_depth or parent.name.endswith("Edge")
    deniable = binding.rule or binding.rate or (binding.result_rule and not listed)
    if deniable and is_non_null_type(field.type):
        yield "can be denied, so it must be nullable"
    nests = any(
        not is_leaf_type(get_named_type(child.type))
        for kind in api.possible_types(field)
        for child in kind.fields.values()
    )
    sized = binding.cost.items or binding.cost.sized_by or parent.name.endswith("Connection")
    # User errors are at most one for each value of the input, and read nothing.
    if (
        binding.list_depth
        and nests
        and not sized
        and get_named_type(field.type).name != "UserError"
    ):
        yield "is a list of objects, so it needs a size in @cost"
    for name in binding.cost.when or ():
        if name not in field.args:
            yield f"has no argument `{name}`, which its @cost names"
    if not binding.each:
        yield from _unchecked_text(field.args, binding.inputs)


def _unchecked_text(elements: Mapping[str, Any], inputs: Mapping[str, Input]) -> Iterator[str]:
    for name, one in inputs.items():
        kind = get_named_type(elements[name].type)
        if isinstance(kind, GraphQLInputObjectType) and one.fields:
            yield from _unchecked_text(kind.fields, one.fields)
        elif kind in (GraphQLString, GraphQLID) and not (one.accepts.check or one.accepts.table):
            yield f"takes `{name}` without a limit; declare it with `text`, `subject` or the like"


def _declared(element: Any) -> bool:
    return bool(directive(element, Public) or rule_of(element))


def _can_judge(rule: Rule | None, model: type | None) -> bool:
    about = CHECKS[rule].about if rule in CHECKS else ()
    return not about or (model is not None and issubclass(model, about))
