"""Parses and validates each document once, then makes operations from it."""

from collections import OrderedDict
from dataclasses import dataclass
from typing import Any

from graphql import (
    DocumentNode,
    FragmentDefinitionNode,
    GraphQLError,
    GraphQLObjectType,
    OperationDefinitionNode,
    OperationType,
    get_operation_ast,
)
from graphql.execution import VariableValues, get_variable_values
from graphql.execution.collect_fields import FragmentDetails, collect_fields

from core.errors import ApiError, Code
from core.settings import Settings
from gateway.operations.errors import MOST_ERRORS, Formatted, Refusal
from gateway.operations.limits import Meter, check_variables, enforce, too_complex
from gateway.operations.parsing import read_document
from gateway.operations.request import Request
from gateway.policy.bindings import Api

# A parsed document takes up to a few hundred times the memory of its text.
_CACHED_CHARACTERS = 250_000


@dataclass(frozen=True)
class Document:
    node: DocumentNode
    fragments: dict[str, FragmentDefinitionNode]


@dataclass(frozen=True)
class Operation:
    """A request that has passed every check that needs no data."""

    api: Api
    request: Request
    document: Document
    node: OperationDefinitionNode
    root_type: GraphQLObjectType
    variables: VariableValues
    cost: int

    @property
    def kind(self) -> OperationType:
        return self.node.operation

    def response(self, data: Any, errors: list[Formatted]) -> dict[str, Any]:
        failures = {"errors": errors} if errors else {}
        return {"data": data, **failures, "extensions": {"cost": self.cost}}

    def root_fields(self) -> dict[str, list[Any]]:
        """The field nodes under each response key, in order."""
        fragments = {name: FragmentDetails(node) for name, node in self.document.fragments.items()}
        try:
            found = collect_fields(
                self.api.schema, fragments, self.variables, self.root_type, self.node
            )
        except GraphQLError as error:
            raise Refusal(Code.BAD_USER_INPUT, [error]) from None
        return {key: [one.node for one in group] for key, group in found.grouped_field_set.items()}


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
            raise too_complex("depth", self._settings.max_depth) from None

    def _operation(self, request: Request, document: Document) -> Operation:
        schema = self._api.schema
        node = get_operation_ast(document.node, request.operation_name)
        if node is None:
            raise ApiError(Code.BAD_REQUEST, "`operationName` must name one of the operations.")
        check_variables(request.variables, self._settings.max_tokens)
        variables = get_variable_values(
            schema, node.variable_definitions or (), request.variables, MOST_ERRORS
        )
        if isinstance(variables, list):
            raise Refusal(Code.BAD_USER_INPUT, variables)
        size = Meter(self._api, document.fragments, variables.coerced).measure(node)
        enforce(size, self._settings)
        root_type = schema.get_root_type(node.operation)
        assert root_type
        return Operation(self._api, request, document, node, root_type, variables, size.cost)

    def _document(self, text: str) -> Document:
        if document := self._cache.get(text):
            self._cache.move_to_end(text)
            return document
        document = self._read(text)
        if len(text) > _CACHED_CHARACTERS // 4:  # One huge document must not push all others out.
            return document
        self._cache[text] = document
        self._cached += len(text)
        while self._cached > _CACHED_CHARACTERS:
            self._cached -= len(self._cache.popitem(last=False)[0])
        return document

    def _read(self, text: str) -> Document:
        node = read_document(self._api.schema, text, self._settings.max_tokens)
        fragments = [one for one in node.definitions if isinstance(one, FragmentDefinitionNode)]
        return Document(node, {fragment.name.value: fragment for fragment in fragments})
