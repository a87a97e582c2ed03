"""From text to a valid document, in bounded time whatever the text holds."""

import re
from bisect import bisect_right
from collections import Counter
from functools import cached_property
from typing import Any

from graphql import (
    DocumentNode,
    FieldNode,
    GraphQLError,
    GraphQLSchema,
    Lexer,
    OperationDefinitionNode,
    Source,
    SourceLocation,
    Token,
    TokenKind,
    validate,
)
from graphql.language.parser import Parser
from graphql.validation.rules import overlapping_fields_can_be_merged as merging

from core.errors import ApiError, Code, Reason
from gateway.operations.errors import MOST_ERRORS, Refusal
from gateway.operations.limits import Measure, too_complex

# An alias is repeated in the response for every item of a list.
_LONGEST_NAME = 128
# The lexer takes a step for each character, also in a string, a comment or white space.
_CHARACTERS_A_TOKEN = 20
_LEAST_CHARACTERS = 100_000
# A "Did you mean" compares the name with each one that it might have been.
_MOST_SUGGESTIONS = 3
_SHORT_TOKENS = 1_000
# Validation follows the fragments again for each operation.
_MOST_OPERATIONS = 100
# Fields of one name are compared in pairs. The library's own budget holds a worker for seconds,
# and this attribute is its documented way to lower it.
merging.MAX_COMPLEXITY_BUDGET = 50_000
# This many fields of one name are past that budget, and counting is far quicker than spending it.
_MOST_REPEATS = 250


class _IndexedSource(Source):
    """The library counts lines from the start of the text again for each error."""

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(found.end() for found in re.finditer(r"\r\n|[\n\r]", self.body))]

    def get_location(self, position: int) -> SourceLocation:
        line = bisect_right(self._line_starts, position)
        return SourceLocation(line, position + 1 - self._line_starts[line - 1])


def read_document(
    schema: GraphQLSchema, text: str, max_tokens: int, max_aliases: int
) -> DocumentNode:
    if len(text) > (most := max(max_tokens * _CHARACTERS_A_TOKEN, _LEAST_CHARACTERS)):
        raise too_complex(Measure.DOCUMENT_LENGTH, most, len(text))
    try:
        document = _parse(_IndexedSource(text), max_tokens)
    except GraphQLError as error:
        if "nested too deeply" in error.message:
            raise RecursionError from None
        if "Parsing aborted" in error.message:
            raise too_complex(Measure.TOKENS, max_tokens) from None
        raise Refusal(Code.GRAPHQL_PARSE_FAILED, [error]) from None
    _check_shape(document, max_aliases)
    if errors := _validate(schema, document):
        raise Refusal(Code.GRAPHQL_VALIDATION_FAILED, errors)
    return document


def _parse(source: Source, max_tokens: int) -> DocumentNode:
    lexer = Lexer(source)
    token: Token | None = lexer.token
    try:
        return Parser(source, max_tokens=max_tokens, lexer=lexer).parse_document()
    finally:
        # Linked both ways, tokens could be freed only by the collector, which stops every thread.
        while token:
            token.prev, token = None, token.next


def _validate(schema: GraphQLSchema, document: DocumentNode) -> list[GraphQLError]:
    errors = validate(schema, document, max_errors=MOST_ERRORS, hide_suggestions=True)
    if errors and errors[-1].message == "Validation aborted.":
        message = Reason(
            "DOCUMENT_TOO_REPETITIVE",
            "The document repeats fields or nests fragments too often to be checked.",
        )
        raise ApiError(Code.QUERY_TOO_COMPLEX, message)
    short = document.token_count <= _SHORT_TOKENS
    # There are too many types to compare a name with.
    types = any(error.message.startswith("Unknown type") for error in errors)
    if short and 0 < len(errors) <= _MOST_SUGGESTIONS and not types:
        return validate(schema, document)
    return errors


def _check_shape(document: DocumentNode, max_aliases: int) -> None:
    operations = sum(isinstance(one, OperationDefinitionNode) for one in document.definitions)
    if operations > _MOST_OPERATIONS:
        raise too_complex(Measure.OPERATIONS, _MOST_OPERATIONS, operations)
    token = document.loc.start_token if document.loc else None
    while token:
        if token.kind is TokenKind.NAME and token.end - token.start > _LONGEST_NAME:
            raise too_complex(Measure.NAME_LENGTH, _LONGEST_NAME, token.end - token.start)
        token = token.next
    nodes: list[Any] = list(document.definitions)
    for node in nodes:
        if inner := getattr(node, "selection_set", None):
            nodes += (selected := inner.selections or ())
            if not selected:  # The library allows it ahead of the specification.
                error = GraphQLError(
                    Reason("EMPTY_SELECTION", "Syntax Error: Select at least one field."), inner
                )
                raise Refusal(Code.GRAPHQL_PARSE_FAILED, [error])
            names = ((one.alias or one.name).value for one in selected if type(one) is FieldNode)
            if (
                len(selected) > _MOST_REPEATS
                and max(Counter(names).values(), default=0) > _MOST_REPEATS
            ):
                raise too_complex(Measure.FIELD_REPEATS, _MOST_REPEATS)
    # The meter counts them exactly, but only after validation, which is slow for a long document.
    long = operations == 1 and document.token_count > _SHORT_TOKENS
    if long and sum(bool(getattr(node, "alias", None)) for node in nodes) > max_aliases:
        raise too_complex(Measure.ALIASES, max_aliases)
