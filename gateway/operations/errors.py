"""Errors as clients see them: always coded, and masked unless they were meant to be shown."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import structlog
from graphql import FieldNode, GraphQLError

from core.clock import time_text
from core.errors import ApiError, Code

Formatted = dict[str, Any]
MOST_ERRORS = 10

log = structlog.get_logger()


class Refusal(Exception):
    """A request that was not run at all, for reasons found in its document or variables."""

    def __init__(self, code: Code, errors: Sequence[GraphQLError]) -> None:
        super().__init__(errors[0].message)
        # Messages quote the input, which may be huge.
        self.errors = [
            {**error.formatted, "message": error.message[:1_000], "extensions": {"code": code}}
            for error in errors
        ]


def request_errors(error: Exception, request_id: str) -> list[Formatted]:
    return error.errors if isinstance(error, Refusal) else [_describe(error, request_id)]


def field_errors(errors: Sequence[GraphQLError], request_id: str) -> list[Formatted]:
    # One failed batch is one fault, however many fields it took down.
    described: dict[int, Formatted] = {}
    formatted = []
    for error in errors:
        cause = error.original_error or error
        if id(cause) not in described:
            described[id(cause)] = _describe(cause, request_id)
        formatted.append({**error.formatted, **described[id(cause)]})
    return formatted


def _describe(error: Exception, request_id: str) -> Formatted:
    if isinstance(error, ApiError):
        details = {
            name: time_text(value) if isinstance(value, datetime) else value
            for name, value in error.details.items()
        }
        return {"message": error.message, "extensions": {"code": error.code, **details}}
    if (
        isinstance(error, GraphQLError)
        and error.nodes
        and not isinstance(error.nodes[0], FieldNode)
    ):
        # It points at a value in the document, such as a null variable for a required argument.
        return {"message": error.message, "extensions": {"code": Code.BAD_USER_INPUT}}
    log.error("internal error", request_id=request_id, exc_info=error)
    return {
        "message": "Something went wrong on the server.",
        "extensions": {"code": Code.INTERNAL, "requestId": request_id},
    }
