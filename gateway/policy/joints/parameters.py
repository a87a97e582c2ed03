"""Compares each field's arguments with its resolver's parameters, which get them by name."""

from collections.abc import Callable, Iterator, Mapping
from inspect import Parameter
from types import NoneType
from typing import Any, NamedTuple, TypeVar, is_typeddict

from graphql import GraphQLList, Undefined, get_named_type, get_nullable_type, is_non_null_type

from datasources.table import Table
from gateway.policy.bindings import Api, Binding, Input
from gateway.policy.inputs import own_inputs
from gateway.policy.joints.hints import (
    either,
    fits,
    hints_of,
    item_of,
    name_of,
    options,
    result_of,
    signature_of,
)
from gateway.policy.joints.scalars import graphql_class
from schema.kit.fields import Resolve
from schema.kit.relay import PAGE_ARGUMENTS, PagedByArguments, PagedByResolver
from schema.kit.roots import Mutate, Root


class Keyword(NamedTuple):
    """What a resolver gets for one argument or input field."""

    hint: Any
    optional: bool
    table: Table[Any] | None
    fields: Mapping[str, "Keyword"]


def parameter_problems(api: Api) -> Iterator[str]:
    for bindings in api.bindings.values():
        for binding in bindings.values():
            if call := resolver_of(binding):
                leading = (
                    0 if isinstance(binding.source, PagedByArguments) else 1 if binding.root else 2
                )
                found = _call_problems(call, leading, keywords_of(binding))
                yield from (f"{binding.name} does not fit its resolver: {one}" for one in found)


def resolver_of(binding: Binding) -> Callable[..., Any] | None:
    """The function that an area wrote for the field, if it wrote one."""
    source = binding.source
    if isinstance(source, Root):
        return source.call
    if isinstance(source, PagedByArguments):
        return source.choose
    if isinstance(source, PagedByResolver):
        return source.lists
    return source.batch if type(source) is Resolve else None


def keywords_of(binding: Binding) -> dict[str, Keyword]:
    elements: Any = binding.field.args
    if isinstance(binding.root, Mutate) and elements:
        elements = get_nullable_type(elements["input"].type).fields
    keywords = _keywords(elements, own_inputs(binding))
    paging = PAGE_ARGUMENTS if binding.paged else ()
    return {name: one for name, one in keywords.items() if name not in paging}


def _keywords(elements: Mapping[str, Any], inputs: Mapping[str, Input]) -> dict[str, Keyword]:
    keywords = {}
    for name, one in inputs.items():
        element = elements[name]
        kind: Any = get_named_type(element.type)
        defaulted = element.default is not None or element.default_value is not Undefined
        keywords[one.keyword] = Keyword(
            hint=_hint(element.type, one),
            optional=not (is_non_null_type(element.type) or defaulted),
            table=one.accepts.table,
            fields=_keywords(kind.fields, one.fields) if one.fields else {},
        )
    return keywords


def _hint(declared: Any, one: Input) -> Any:
    kind, accepts = get_nullable_type(declared), one.accepts
    hint: Any
    if isinstance(kind, GraphQLList):
        hint = list[_hint(kind.of_type, one)]  # type: ignore[misc]
    elif one.fields is not None:
        hint = dict
    elif accepts.table:
        hint = accepts.table.model
    elif not accepts.check or isinstance(hint := result_of(accepts.check), TypeVar):
        hint = graphql_class(kind)
    return either([hint, NoneType]) if accepts.clearable and kind is declared else hint


def _call_problems(
    call: Callable[..., Any], leading: int, keywords: Mapping[str, Keyword]
) -> Iterator[str]:
    if (signature := signature_of(call)) is None:
        return
    try:
        signature.bind(*[None] * leading, **dict.fromkeys(keywords))
    except TypeError as error:
        yield str(error)
        return
    parameters = signature.parameters
    rest = [one for one in parameters.values() if one.kind is Parameter.VAR_KEYWORD]
    for name, keyword in keywords.items():
        parameter = parameters.get(name) or rest[0]
        needed = parameter.default is Parameter.empty and parameter not in rest
        yield from _value_problems(name, keyword, parameter.annotation, needed)


def _value_problems(name: str, given: Keyword, wanted: Any, needed: bool) -> Iterator[str]:
    if not fits(given.hint, wanted):
        yield f"`{name}` is {name_of(given.hint)}, but it takes {name_of(wanted)}"
    elif given.optional and needed:
        yield f"`{name}` may be left out, but has no default"
    for one in options(wanted) if given.fields else ():
        for shape in filter(is_typeddict, options(item_of(one) or one)):
            members = hints_of(shape)
            for key in sorted(shape.__required_keys__ - given.fields.keys()):
                yield f"`{name}` has no `{key}`, which {shape.__name__} needs"
            for key, field in given.fields.items():
                if key in members:
                    required = key in shape.__required_keys__
                    yield from _value_problems(f"{name}.{key}", field, members[key], required)
                else:
                    yield f"{shape.__name__} has no `{key}`, which `{name}` gives"
