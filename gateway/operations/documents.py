"""Parses and validates each document once, then makes operations from it."""

from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property, partial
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
from core.threads import Threads
from datasources.services import Services
from gateway.executor.plan import Document, Executable, Step
from gateway.operations.errors import MOST_ERRORS, Formatted, Refusal
from gateway.operations.introspection_size import check_introspection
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
from gateway.operations.memory import CallerMemory
from gateway.operations.parsing import read_document
from gateway.operations.request import Request
from gateway.operations.variables import Variables
from gateway.policy.bindings import Api

# A parsed document takes up to a few hundred times the memory of its text.
_CACHED_CHARACTERS = 250_000
# Even the shortest may keep compiled statements, so it counts as at least this long.
_LEAST_CHARACTERS = 400
_MOST_AMOUNTS = 200
_FEW_VALUES = 100
_FEW_TOKENS = 300
# What a request that waits for a thread counts as, so that one caller's cannot fill the worker.
_WAITING_BYTES = 128 * 2**10

TOKEN_BYTES = 400
"""About what a parsed document takes for each of its tokens."""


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
        self.introspected: int | None = None
        """The hash of the last variables with which its introspection was within the limit."""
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

    @property
    def footprint(self) -> int:
        """About how many bytes it keeps in memory."""
        return _footprint(self.request, self.document)

    def response(self, data: Any, errors: list[Formatted]) -> dict[str, Any]:
        failures = {"errors": errors} if errors else {}
        return {"data": data, **failures, "extensions": {"cost": self.cost}}

    def root_steps(self) -> list[Step]:
        try:
            return self.root().steps
        except GraphQLError as error:
            raise Refusal(Code.BAD_USER_INPUT, [error]) from None


class Documents:
    """Whatever may take over a millisecond runs in a thread, where callers take turns.

    Only the event loop changes the cache, and a document's plans.
    """

    def __init__(self, api: Api, services: Services) -> None:
        self._api = api
        self._settings = services.settings
        self._threads = services.part(_threads)
        self._memory = services.part(CallerMemory)
        self._cache: OrderedDict[str, Document] = OrderedDict()
        self._cached = 0

    async def operation(self, request: Request, caller: Hashable) -> Operation:
        try:
            if document := self._cache.get(request.query):
                self._cache.move_to_end(request.query)
            else:
                with self._memory.holding(caller, _WAITING_BYTES + request.size):
                    document = await self._threads.run(caller, self._read, request.query)
                self._keep(request.query, document)
            definition = self._definition(document, request.operation_name)
            values = check_variables(request.variables, self._settings.max_tokens)
            make = partial(self._operation, request, document, definition)
            if values <= _FEW_VALUES and (found := make(on_loop=True)):
                return found
            with self._memory.holding(caller, _WAITING_BYTES + _footprint(request, document)):
                found = await self._threads.run(caller, make, on_loop=False)
        except RecursionError:
            raise too_complex(Measure.DEPTH, self._settings.max_depth) from None
        assert found
        return found

    def _definition(self, document: Document, name: str | None) -> Definition:
        definition: Definition | None = document.known.get(("definition", name))
        if definition is None:
            definition = Definition(self._api.schema, document, name)
            room = 1 + len(definition.node.variable_definitions or ())
            document.keep(("definition", name), definition, room)
        return definition

    def _operation(
        self, request: Request, document: Document, definition: Definition, *, on_loop: bool
    ) -> Operation | None:
        """None if it is too slow for the loop."""
        node, given = definition.node, request.variables
        variables = definition.variables.coerce(given)
        key, sizes = tuple(amounts(variables.coerced)), definition.sizes
        if (size := sizes.get(key)) is None:
            if on_loop and document.node.token_count > _FEW_TOKENS:
                return None
            size = Meter(self._api, document.fragments, variables.coerced).measure(node)
            if len(sizes) * (1 + len(key)) > _MOST_AMOUNTS:
                sizes.clear()
            sizes[key] = size
        enforce(size, self._settings)
        root_type = definition.root_type
        live = definition.live(variables) if node.directives else None
        executable = self._api, document, node, root_type, given, variables
        operation = Operation(*executable, size.cost, request, definition, size.costly, live)
        if document.introspects and definition.introspected != hash(repr(variables.coerced)):
            if on_loop:
                return None
            check_introspection(operation, self._settings.max_introspection_bytes)
            definition.introspected = hash(repr(variables.coerced))
        return operation

    def _read(self, text: str) -> Document:
        """Another request may have read it while this one waited."""
        limits = self._settings.max_tokens, self._settings.max_aliases
        return self._cache.get(text) or Document(read_document(self._api.schema, text, *limits))

    def _keep(self, text: str, document: Document) -> None:
        # One huge document must not push all others out.
        if text in self._cache or len(text) > _CACHED_CHARACTERS // 4:
            return
        self._cache[text] = document
        self._cached += max(len(text), _LEAST_CHARACTERS)
        while self._cached > _CACHED_CHARACTERS:
            self._cached -= max(len(self._cache.popitem(last=False)[0]), _LEAST_CHARACTERS)


def _threads(services: Services) -> Threads:
    """Apart from the shared ones, so that no import keeps a new document waiting."""
    return Threads(2, "documents")


def _footprint(request: Request, document: Document) -> int:
    return request.size + len(request.query) + TOKEN_BYTES * document.node.token_count
