"""What the schema declares about each field, gathered once at start."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, TypeVar

import strawberry
from graphql import (
    GraphQLField,
    GraphQLInputObjectType,
    GraphQLInterfaceType,
    GraphQLList,
    GraphQLNamedType,
    GraphQLObjectType,
    GraphQLSchema,
    GraphQLUnionType,
    get_named_type,
    get_nullable_type,
)

from permissions.rule import Rule
from schema.kit.directives import Cost, RateLimit, Requires
from schema.kit.fields import SOURCE, Batch, Read, Resolve, Shape
from schema.kit.inputs import ACCEPTS, Accepts
from schema.kit.roots import Root

D = TypeVar("D")


@dataclass(frozen=True)
class Input:
    """An argument or an input field."""

    keyword: str
    accepts: Accepts
    fields: Mapping[str, "Input"] | None
    type_rule: Rule | None
    """For an id: the rule of the type it names."""


@dataclass(frozen=True, eq=False)
class Binding:
    """Exactly one of `get`, `batch`, `root` and `each` gives the field's value."""

    name: str
    field: GraphQLField
    source: Read | Resolve | Root | None
    """What the schema declares, such as a `Link` or a `Paged`. None for an ordinary resolver."""
    rule: Rule | None
    rate: RateLimit | None
    cost: Cost
    inputs: Mapping[str, Input]
    get: Callable[[Any], Any] | None
    batch: Batch | None
    paged: bool
    item_rule: Rule | None
    """For a connection, the rule of its nodes' type."""
    root: Root | None
    each: Callable[..., Any] | None
    """An ordinary Strawberry resolver."""
    result_rule: Callable[[Any], Rule | None] | None
    """The type rule for one of its results. None if no result can have one."""
    can_return: Callable[[Any], bool]
    """Whether a value is of one of the field's types."""
    list_depth: int

    @property
    def plain(self) -> bool:
        return self.get is not None and self.rule is None and self.result_rule is None


def definition(element: Any) -> Any:
    """The Strawberry definition behind a graphql-core type, field or argument."""
    return element.extensions.get("strawberry-definition")


def directive(element: Any, kind: type[D]) -> D | None:
    return next(
        (one for one in definition(element).directives or () if isinstance(one, kind)), None
    )


def rule_of(element: Any) -> Rule | None:
    found = directive(element, Requires)
    return found.rule if found else None


def shape_of(kind: GraphQLNamedType) -> Shape:
    found: Shape = vars(definition(kind).origin).get("shape", Shape(None))
    return found


class Api:
    """The executable schema. Executors take each field's behaviour from `bindings`."""

    def __init__(self, declared: strawberry.Schema) -> None:
        self.schema: GraphQLSchema = declared._schema
        self.objects = [
            kind
            for kind in self.schema.type_map.values()
            if isinstance(kind, GraphQLObjectType) and not kind.name.startswith("__")
        ]
        self._types_by_class: dict[type, GraphQLObjectType] = {}
        for kind in self.objects:
            shape = shape_of(kind)
            source = shape.table.row if shape.table else shape.model
            self._types_by_class[source or definition(kind).origin] = kind
        self.entities = {kind.name: kind for kind in self.objects if shape_of(kind).table}
        self.bindings = {
            kind.name: {name: self._bind(kind, name, field) for name, field in kind.fields.items()}
            for kind in self.objects
        }
        self._detach_strawberry()

    def type_of(self, value: Any) -> GraphQLObjectType | None:
        kind = type(value)
        return self._types_by_class.get(kind) or self._types_by_class.get(
            getattr(kind, "__whole_row__", kind)
        )

    def possible_types(self, field: GraphQLField) -> list[GraphQLObjectType]:
        kind = get_named_type(field.type)
        if isinstance(kind, GraphQLInterfaceType | GraphQLUnionType):
            return list(self.schema.get_possible_types(kind))
        return [kind] if isinstance(kind, GraphQLObjectType) else []

    def _bind(self, parent: GraphQLObjectType, name: str, field: GraphQLField) -> Binding:
        declared = definition(field)
        source = declared.metadata.get(SOURCE) or (None if declared.base_resolver else Read(None))
        depth, inner = 0, get_nullable_type(field.type)
        while isinstance(inner, GraphQLList):
            depth, inner = depth + 1, get_nullable_type(inner.of_type)
        get = (source.get or attrgetter(declared.python_name)) if isinstance(source, Read) else None
        nodes = getattr(get_named_type(field.type), "fields", {}).get("nodes")
        return Binding(
            name=f"{parent.name}.{name}",
            field=field,
            source=source,
            rule=rule_of(field),
            rate=directive(field, RateLimit),
            cost=directive(field, Cost) or Cost(),
            inputs=self._inputs(field.args) if source else {},
            get=get,
            batch=source.batch if isinstance(source, Resolve) else None,
            paged=isinstance(source, Resolve) and source.paged,
            item_rule=rule_of(get_named_type(nodes.type)) if nodes else None,
            root=source if isinstance(source, Root) else None,
            each=None if source else field.resolve,
            result_rule=self._result_rule(field),
            can_return=self._can_return(field),
            list_depth=depth,
        )

    def _result_rule(self, field: GraphQLField) -> Callable[[Any], Rule | None] | None:
        rules: dict[Any, Rule | None] = {kind: rule_of(kind) for kind in self.possible_types(field)}
        if not any(rules.values()):
            return None
        if only := rules.get(get_named_type(field.type)):
            return lambda value: only
        return lambda value: rules.get(self.type_of(value))

    def _can_return(self, field: GraphQLField) -> Callable[[Any], bool]:
        kinds = set(self.possible_types(field))
        if (only := get_named_type(field.type)) in kinds:
            # A stream may hold events of other kinds too.
            source = shape_of(only).model or object
            return lambda value: isinstance(value, source)
        return lambda value: self.type_of(value) in kinds

    def _inputs(self, elements: Mapping[str, Any]) -> dict[str, Input]:
        inputs = {}
        for name, element in elements.items():
            declared, kind = definition(element), get_named_type(element.type)
            accepts: Accepts = declared.metadata.get(ACCEPTS) or Accepts()
            table = accepts.table
            inputs[name] = Input(
                keyword=declared.python_name.removesuffix("_id") if table else declared.python_name,
                accepts=accepts,
                fields=self._inputs(kind.fields)
                if isinstance(kind, GraphQLInputObjectType)
                else None,
                type_rule=rule_of(self._types_by_class[table.row]) if table else None,
            )
        return inputs

    def _detach_strawberry(self) -> None:
        """Leaves no way to a field's value that goes around its binding."""
        for kind in self.objects:
            kind.is_type_of = None
            for field in kind.fields.values():
                field.resolve = field.subscribe = None
        for abstract in self.schema.type_map.values():
            if isinstance(abstract, GraphQLInterfaceType | GraphQLUnionType):
                abstract.resolve_type = None
