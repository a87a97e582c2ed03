"""Errors as HTTP responses, for every route."""

import orjson
from starlette.responses import Response

from core.errors import ApiError, Code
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
