"""Errors as HTTP responses, for every route."""

import orjson
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response

from core.errors import ApiError, Code, Reason
from core.languages import LANGUAGE
from gateway.observing.request_ids import current_id
from gateway.operations.errors import Refusal, request_errors

_STATUS = {
    Code.UNAUTHENTICATED: 401,
    Code.FORBIDDEN: 403,
    Code.MEMBERSHIP_REQUIRED: 403,
    Code.PLAN_REQUIRED: 403,
    Code.QUOTA_EXCEEDED: 403,
    Code.DOCUMENT_NOT_TRUSTED: 403,
    Code.NOT_FOUND: 404,
    Code.RATE_LIMITED: 429,
    Code.INTERNAL: 500,
    Code.UNAVAILABLE: 503,
}


class HttpError(ApiError):
    """An error with a status of its own, whatever its code and the media type."""

    def __init__(self, status: int, error: ApiError) -> None:
        super().__init__(error.code, error.message, **error.details)
        self.status = status


def status_of(error: Exception) -> int:
    if isinstance(error, HttpError):
        return error.status
    if isinstance(error, ApiError):
        return _STATUS.get(error.code, 400)
    return 400 if isinstance(error, Refusal) else 500


def headers_of(error: Exception) -> dict[str, str]:
    """What tells the client how to do better."""
    if isinstance(error, ApiError) and (wait := error.details.get("retryAfter")):
        return {"retry-after": str(wait)}
    return {"www-authenticate": "Bearer"} if status_of(error) == 401 else {}


def failure(error: Exception) -> Response:
    """What a route answers with when it raises."""
    errors = request_errors(error, current_id())
    body = orjson.dumps({"errors": errors})
    return Response(body, status_of(error), headers_of(error), "application/json")


def text_failure(request: Request, error: ApiError) -> Response:
    """For a route that people open in a browser: the message alone, unless JSON is asked for."""
    if "json" in request.headers.get("accept", ""):
        return failure(error)
    text = LANGUAGE.get().say(error.message)
    return PlainTextResponse(text, status_of(error), headers_of(error))


_UNROUTED = {
    404: ApiError(Code.NOT_FOUND, Reason("NOT_FOUND", "Not Found")),
    405: ApiError(Code.BAD_REQUEST, Reason("METHOD_NOT_ALLOWED", "Method Not Allowed")),
}


async def unrouted(request: Request, error: Exception) -> Response:
    """Answers for Starlette's router, which found no such path or method."""
    assert isinstance(error, HTTPException)
    known = _UNROUTED[error.status_code]
    if error.detail != known.message:  # An extra area's route gave words of its own.
        known = ApiError(known.code, error.detail)
    response = text_failure(request, HttpError(error.status_code, known))
    response.headers.update(error.headers or {})
    return response
