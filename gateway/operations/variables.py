"""Coerces an operation's variables, with their types looked up once."""

from typing import Any

from graphql import (
    GraphQLError,
    GraphQLSchema,
    OperationDefinitionNode,
    Undefined,
    coerce_input_value,
    is_non_null_type,
)
from graphql.execution import VariableValues, get_variable_values
from graphql.execution.get_variable_signature import get_variable_signature
from graphql.execution.values import VariableValueSource

from core.errors import Code
from gateway.operations.errors import MOST_ERRORS, Refusal

_NESTED = (dict, list)


class Variables:
    def __init__(self, schema: GraphQLSchema, operation: OperationDefinitionNode) -> None:
        self._schema = schema
        self._definitions = operation.variable_definitions or ()
        self._declared = []
        for definition in self._definitions:
            signature = get_variable_signature(schema, definition)
            assert not isinstance(signature, GraphQLError)  # The document is valid.
            left_out = None
            if definition.default_value or not is_non_null_type(signature.type):
                left_out = get_variable_values(schema, [definition], {})
            self._declared.append((signature, None if isinstance(left_out, list) else left_out))

    def coerce(self, given: dict[str, Any]) -> VariableValues:
        """Errors and nested values go to graphql-core, which words them and bounds their depth."""
        sources: dict[str, VariableValueSource] = {}
        coerced: dict[str, Any] = {}
        for signature, left_out in self._declared:
            name = signature.name
            if name in given:
                value = given[name]
                if isinstance(value, _NESTED):
                    return self._coerce_in_full(given)
                sources[name] = VariableValueSource(signature, value)
                coerced[name] = coerce_input_value(value, signature.type)
                if coerced[name] is Undefined:
                    return self._coerce_in_full(given)
            elif left_out:
                sources.update(left_out.sources)
                coerced.update(left_out.coerced)
            else:
                return self._coerce_in_full(given)
        return VariableValues(sources, coerced)

    def _coerce_in_full(self, given: dict[str, Any]) -> VariableValues:
        found = get_variable_values(self._schema, self._definitions, given, MOST_ERRORS)
        if isinstance(found, list):
            raise Refusal(Code.BAD_USER_INPUT, found)
        return found
