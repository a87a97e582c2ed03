"""The checks that need a database or the source, and so do not run at start."""

import pkgutil
import sys
from collections.abc import Iterable, Iterator
from importlib import import_module
from types import ModuleType
from typing import Any

from graphql import GraphQLEnumType, GraphQLList, get_named_type, get_nullable_type, is_leaf_type

from datasources.batches import SqlRelation, ValueFor
from datasources.checkups.statements import BadStatement, result_types
from datasources.database import Database
from datasources.listing import Listing
from datasources.table import Table
from gateway.policy.bindings import Api, Binding, shape_of
from gateway.policy.joints.calls import calls_in
from gateway.policy.joints.names import named_by
from gateway.policy.joints.parameters import resolver_of
from gateway.policy.joints.scalars import serializes, sql_class
from schema.kit.fields import Link, Related
from schema.kit.relay import Paged


async def sql_problems(
    database: Database, api: Api, modules: Iterable[ModuleType] = ()
) -> list[str]:
    """A line for each bad table, listing, relation or call of one. Nothing is run or written.

    It covers what the fields and their resolvers name, and all of `modules`, which may be packages.
    """
    bindings = [one for fields in api.bindings.values() for one in fields.values()]
    resolvers = {one.name: call for one in bindings if (call := resolver_of(one))}
    homes = [sys.modules.get(getattr(call, "__module__", "")) for call in resolvers.values()]
    read = list(dict.fromkeys([*_with_submodules(modules), *filter(None, homes)]))
    named: list[tuple[str, Any]] = [
        *((f"{m.__name__}.{name}", one) for m in read for name, one in vars(m).items()),
        *((one.name, _declared(one)) for one in bindings),
        *((name, one) for name, call in resolvers.items() for one in named_by(call)),
        *((kind.name, shape_of(kind).table) for kind in api.objects),
    ]
    calls = [call for module in read for call in calls_in(module)]
    problems = [problem for call in calls for problem in call.problems()]

    places: dict[str, str] = {}
    for place, one in named:
        for sql in _statements(one):
            places.setdefault(sql, place)
    places |= {text: call.place for call in calls if (text := call.statement())}
    results: dict[str, list[str]] = {}
    for sql, place in places.items():
        try:
            results[sql] = await result_types(database, sql)
        except BadStatement as error:
            problems.append(f"{place}: {error}")
    for binding in bindings:
        if isinstance(value := _declared(binding), ValueFor) and value.statement in results:
            problems += _value_problems(binding, results[value.statement][0])
    return list(dict.fromkeys(problems))


def _with_submodules(modules: Iterable[ModuleType]) -> Iterator[ModuleType]:
    for module in modules:
        yield module
        for inner in pkgutil.iter_modules(getattr(module, "__path__", ())):
            # Importing these would run a program, or Alembic's environment.
            if inner.name not in ("__main__", "migrations"):
                yield from _with_submodules([import_module(f"{module.__name__}.{inner.name}")])


def _declared(binding: Binding) -> Any:
    match binding.source:
        case Link(table=found) | Related(relation=found) | Paged(listing=found):
            return found
    return None


def _statements(one: Any, depth: int = 2) -> list[str]:
    if isinstance(one, Listing):
        return one.statements()
    if isinstance(one, SqlRelation):
        return [one.statement]
    # A table that is a subquery may use the keys of a listing, and is prepared with that.
    if isinstance(one, Table) and not one.name.startswith("("):
        return [one.query("TRUE")]
    if depth and type(one) in (dict, list, tuple):
        members = one.values() if isinstance(one, dict) else one
        return [sql for member in members for sql in _statements(member, depth - 1)]
    return []


def _value_problems(binding: Binding, sql_type: str) -> Iterator[str]:
    declared = binding.field.type
    kind, given = get_named_type(declared), sql_class(sql_type.removesuffix("[]"))
    is_list = isinstance(get_nullable_type(declared), GraphQLList)
    # Postgres has no type for an enum's text, and the schema shows it by its value.
    fits = serializes(kind, given) or (given is str and isinstance(kind, GraphQLEnumType))
    if given is not Any and is_leaf_type(kind) and (not fits or is_list != ("[]" in sql_type)):
        yield f"{binding.name} is {declared}, but its relation gives {sql_type}"
