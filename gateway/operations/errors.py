"""Errors as clients see them: always coded, and masked unless they were meant to be shown."""

from collections.abc import Sequence
from datetime import datetime
from types import SimpleNamespace
from typing import Any

import structlog
from graphql import FieldNode, GraphQLError

from core.clock import time_text
from core.errors import ApiError, Code, Reason, UserError
from core.languages import LANGUAGE, Language
from core.reasons import as_reason, listed
from gateway.operations.request import Request

Formatted = dict[str, Any]
MOST_ERRORS = 10

_INTERNAL = Reason("INTERNAL", "Something went wrong on the server.")

log = structlog.get_logger()


class Refusal(Exception):
    """A request that was not run at all, for reasons found in its document or variables."""

    def __init__(self, code: Code, errors: Sequence[GraphQLError]) -> None:
        super().__init__(errors[0].message)
        self._found = [(error.formatted, ApiError(code, _reason(code, error))) for error in errors]

    @property
    def errors(self) -> list[Formatted]:
        return [{**where, **_shown(error, LANGUAGE.get())} for where, error in self._found]


def request_errors(error: Exception, request_id: str) -> list[Formatted]:
    """Called by the task that serves the connection, so it uses that one's language."""
    if isinstance(error, Refusal):
        return error.errors
    return [_shown(_masked(error, request_id), LANGUAGE.get())]


def field_errors(errors: Sequence[GraphQLError], request: Request) -> list[Formatted]:
    # One failed batch is one fault, however many fields it took down.
    described: dict[int, Formatted] = {}
    formatted = []
    for error in errors:
        cause = error.original_error or error
        if id(cause) not in described:
            described[id(cause)] = _shown(_masked(cause, request.id), request.language)
        formatted.append({**error.formatted, **described[id(cause)]})
    return formatted


def user_errors(errors: Sequence[UserError], request: Request) -> list[SimpleNamespace]:
    """Plain objects, as executors take an exception for a failure even where it is the value."""
    reasons = [as_reason(error.message, error.code) for error in errors]
    return [
        SimpleNamespace(
            code=error.code,
            reason=reason.name,
            params=listed(reason.params),
            message=request.language.say(reason),
            field=error.field,
        )
        for error, reason in zip(errors, reasons, strict=True)
    ]


def _shown(error: ApiError, language: Language) -> Formatted:
    details = {
        name: time_text(value) if isinstance(value, datetime) else value
        for name, value in error.details.items()
    }
    reason = as_reason(error.message, error.code)  # An extra area may have set it to plain text.
    extensions = {"code": error.code, "reason": reason.name, "params": reason.params, **details}
    return {"message": language.say(reason), "extensions": extensions}


def _masked(error: Exception, request_id: str) -> ApiError:
    if isinstance(error, ApiError):
        return error
    if (
        isinstance(error, GraphQLError)
        and error.nodes
        and not isinstance(error.nodes[0], FieldNode)
    ):
        # It points at a value in the document, such as a null variable for a required argument.
        return ApiError(Code.BAD_USER_INPUT, _reason(Code.BAD_USER_INPUT, error))
    log.error("internal error", request_id=request_id, exc_info=error)
    return ApiError(Code.INTERNAL, _INTERNAL, requestId=request_id)


def _reason(code: Code, error: GraphQLError) -> Reason:
    """What graphql-core found is quoted in its own English."""
    if isinstance(error.message, Reason):
        return error.message
    detail = error.message[:1_000]  # It quotes the input, which may be huge.
    if code is Code.GRAPHQL_PARSE_FAILED:
        return Reason("SYNTAX_ERROR", "{detail}", detail=detail)
    if code is Code.GRAPHQL_VALIDATION_FAILED:
        return Reason("INVALID_DOCUMENT", "{detail}", detail=detail)
    return Reason("INVALID_VALUE", "{detail}", detail=detail)
