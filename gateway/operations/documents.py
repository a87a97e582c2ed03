"""Parses and validates each document once, then makes operations from it."""

from collections import OrderedDict
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

from graphql import (
    FieldNode,
    FragmentSpreadNode,
    GraphQLError,
    GraphQLSchema,
    OperationType,
    get_operation_ast,
)

from core.errors import ApiError, Code, Reason
from core.settings import Settings
from gateway.executor.plan import Document, Executable, Step
from gateway.operations.errors import MOST_ERRORS, Formatted, Refusal
from gateway.operations.limits import (
    Measure,
    Meter,
    Size,
    amounts,
    check_variables,
    enforce,
    too_complex,
)
from gateway.operations.live import Live, live_of, not_live
from gateway.operations.parsing import read_document
from gateway.operations.request import Request
from gateway.operations.variables import Variables
from gateway.policy.bindings import Api

# A parsed document takes up to a few hundred times the memory of its text.
_CACHED_CHARACTERS = 250_000
# Even the shortest may keep compiled statements, so it counts as at least this long.
_LEAST_CHARACTERS = 400
_MOST_AMOUNTS = 200


class Definition:
    """What is the same for every request that runs one operation of a document."""

    def __init__(self, schema: GraphQLSchema, document: Document, name: str | None) -> None:
        node = get_operation_ast(document.node, name)
        if node is None:
            raise ApiError(
                Code.BAD_REQUEST,
                Reason("UNKNOWN_OPERATION", "`operationName` must name one of the operations."),
            )
        root_type = schema.get_root_type(node.operation)
        assert root_type
        self.node, self.root_type = node, root_type
        self.variables = Variables(schema, node)
        self.sizes: dict[tuple[Any, ...], Size] = {}
        """By the amounts in the variables. They are kept apart, so that they push out no plan."""
        self.name = node.name.value if node.name else ""
        self.kind: str = node.operation.value
        first: Any = node
        while not isinstance(first, FieldNode):
            if isinstance(first, FragmentSpreadNode):
                first = document.fragments[first.name.value]
            first = first.selection_set.selections[0]
        self.first_field = first.name.value
        self._schema, self._fragments = schema, document.fragments

    def live(self, variables: Any) -> Live | None:
        try:
            live = live_of(self._schema, self.node, variables)
        except GraphQLError as error:
            raise Refusal(Code.BAD_USER_INPUT, [error]) from None
        if live and self._not_live:
            raise Refusal(Code.GRAPHQL_VALIDATION_FAILED, self._not_live)
        return live

    @cached_property
    def _not_live(self) -> list[GraphQLError]:
        return list(islice(not_live(self._schema, self.node, self._fragments), MOST_ERRORS))


@dataclass(frozen=True, slots=True)
class Operation(Executable):
    """A request that has passed every check that needs no data."""

    request: Request
    definition: Definition
    costly: bool
    """Whether its statements run one at a time, and in a smaller part of the pool."""
    live: Live | None = None

    @property
    def streams(self) -> bool:
        """Whether it gives many results: a subscription, or a live query."""
        return self.live is not None or self.node.operation is OperationType.SUBSCRIPTION

    @property
    def kind(self) -> OperationType:
        return self.node.operation

    def response(self, data: Any, errors: list[Formatted]) -> dict[str, Any]:
        failures = {"errors": errors} if errors else {}
        return {"data": data, **failures, "extensions": {"cost": self.cost}}

    def root_steps(self) -> list[Step]:
        try:
            return self.root().steps
        except GraphQLError as error:
            raise Refusal(Code.BAD_USER_INPUT, [error]) from None


class Documents:
    def __init__(self, api: Api, settings: Settings) -> None:
        self._api = api
        self._settings = settings
        self._cache: OrderedDict[str, Document] = OrderedDict()
        self._cached = 0

    def operation(self, request: Request) -> Operation:
        try:
            return self._operation(request, self._document(request.query))
        except RecursionError:
            raise too_complex(Measure.DEPTH, self._settings.max_depth) from None

    def _operation(self, request: Request, document: Document) -> Operation:
        name = request.operation_name
        if (definition := document.known.get(("definition", name))) is None:
            definition = Definition(self._api.schema, document, name)
            room = 1 + len(definition.node.variable_definitions or ())
            document.keep(("definition", name), definition, room)
        node, given = definition.node, request.variables
        check_variables(given, self._settings.max_tokens)
        variables = definition.variables.coerce(given)
        key, sizes = tuple(amounts(variables.coerced)), definition.sizes
        if (size := sizes.get(key)) is None:
            size = Meter(self._api, document.fragments, variables.coerced).measure(node)
            if len(sizes) * (1 + len(key)) > _MOST_AMOUNTS:
                sizes.clear()
            sizes[key] = size
        enforce(size, self._settings)
        root_type = definition.root_type
        live = definition.live(variables) if node.directives else None
        executable = self._api, document, node, root_type, given, variables
        return Operation(*executable, size.cost, request, definition, size.costly, live)

    def _document(self, text: str) -> Document:
        if document := self._cache.get(text):
            self._cache.move_to_end(text)
            return document
        limits = self._settings.max_tokens, self._settings.max_aliases
        document = Document(read_document(self._api.schema, text, *limits))
        if len(text) > _CACHED_CHARACTERS // 4:  # One huge document must not push all others out.
            return document
        self._cache[text] = document
        self._cached += max(len(text), _LEAST_CHARACTERS)
        while self._cached > _CACHED_CHARACTERS:
            self._cached -= max(len(self._cache.popitem(last=False)[0]), _LEAST_CHARACTERS)
        return document
