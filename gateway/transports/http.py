"""GraphQL over HTTP."""

import re
from typing import Any
from uuid import uuid4

import orjson
from graphql import OperationType
from starlette.requests import ClientDisconnect
from starlette.requests import Request as HttpRequest
from starlette.responses import Response

from core.errors import ApiError, Code
from gateway.operations.engine import Engine
from gateway.operations.errors import request_errors
from gateway.operations.request import bad_request, parse_json, read_request
from gateway.transports import sse
from gateway.transports.callers import caller_of

_JSON = "application/json"
_GRAPHQL = "application/graphql-response+json"
_EVENTS = "text/event-stream"

_STATUS = {
    Code.BAD_REQUEST: 400,
    Code.UNAUTHENTICATED: 401,
    Code.RATE_LIMITED: 429,
    Code.INTERNAL: 500,
    Code.UNAVAILABLE: 503,
}


class _HttpError(ApiError):
    """A fault in the HTTP request itself, whose status does not depend on the media type."""

    def __init__(self, status: int, error: ApiError) -> None:
        super().__init__(error.code, error.message, **error.details)
        self.status = status


async def graphql_endpoint(http: HttpRequest) -> Response:
    engine: Engine = http.state.engine
    media = _negotiate(http.headers.get("accept") or "*/*")
    request = None
    try:
        if media is None:
            raise _HttpError(406, bad_request(f"Accept {_GRAPHQL}, {_JSON} or {_EVENTS}."))
        payload = await _payload(http, engine.services.settings.max_body_bytes)
        request = read_request(payload, http.headers.get("idempotency-key"))
        caller = caller_of(http, http.headers.get("authorization"))
        operation, ctx = await engine.prepare(request, caller)
        if operation.kind is OperationType.MUTATION and http.method != "POST":
            raise _HttpError(405, bad_request("Send mutations with POST."))
        if operation.kind is OperationType.SUBSCRIPTION:
            if _EVENTS not in http.headers.get("accept", "").lower():
                raise bad_request(f"A subscription needs a WebSocket, or `Accept: {_EVENTS}`.")
            return sse.EventStream(http.state.hub, await http.state.hub.open(operation, ctx))
        return _respond(await engine.run(operation, ctx), 200, media, request.id)
    except Exception as error:
        request_id = request.id if request else uuid4().hex
        errors = request_errors(error, request_id)
        status = _status(error, errors[0]["extensions"]["code"], media)
        response = _respond({"errors": errors}, status, media or _JSON, request_id)
        if status == 405:
            response.headers["allow"] = "POST"
        elif status == 401:
            response.headers["www-authenticate"] = "Bearer"
        elif wait := errors[0]["extensions"].get("retryAfter"):
            response.headers["retry-after"] = str(wait)
        return response


def _status(error: Exception, code: Code, media: str | None) -> int:
    if isinstance(error, _HttpError):
        return error.status
    if media == _GRAPHQL:
        return _STATUS.get(code, 400)
    # Clients that predate the GraphQL media type read the errors only out of a 200.
    if code is Code.BAD_REQUEST or (media != _EVENTS and code is not Code.UNAUTHENTICATED):
        return _STATUS.get(code, 200)
    return 200


def _respond(body: dict[str, Any], status: int, media: str, request_id: str) -> Response:
    headers = {"cache-control": "no-store", "x-request-id": request_id}
    content = orjson.dumps(body)
    if media == _EVENTS:
        content, media = (sse.only(content), media) if status == 200 else (content, _JSON)
    return Response(content, status, headers, f"{media}; charset=utf-8")


def _negotiate(accept: str) -> str | None:
    best, best_weight = None, 0.0
    for offer in accept.lower().split(","):
        name, _, parameters = offer.partition(";")
        name = _JSON if name.strip() in ("*/*", "application/*") else name.strip()
        given = re.search(r"q=([01](\.\d+)?)", parameters)
        weight = float(given[1]) if given else 1.0
        if name in (_JSON, _GRAPHQL, _EVENTS) and weight > best_weight:
            best, best_weight = name, weight
    return best


async def _payload(http: HttpRequest, limit: int) -> Any:
    try:
        if http.method == "POST":
            return parse_json(await _body(http, limit))
        if len(http.scope["query_string"]) > limit:
            raise _too_large(414, limit)
        return {
            name: parse_json(value or "null") if name in ("variables", "extensions") else value
            for name, value in http.query_params.items()
        }
    except _HttpError:
        raise
    except ApiError as error:
        raise _HttpError(400, error) from None


async def _body(http: HttpRequest, limit: int) -> bytes:
    media, _, parameters = http.headers.get("content-type", "").lower().partition(";")
    charset = re.search(r'charset="?([\w-]+)', parameters)
    if media.strip() != _JSON or (charset and charset[1] not in ("utf-8", "utf8")):
        raise _HttpError(415, bad_request(f"Send `Content-Type: {_JSON}`, in UTF-8."))
    if int(http.headers.get("content-length", 0)) > limit:
        raise _too_large(413, limit)
    body = bytearray()
    try:
        async for chunk in http.stream():
            body += chunk
            if len(body) > limit:
                raise _too_large(413, limit)
    except ClientDisconnect:
        raise bad_request("The request was cut off.") from None
    return bytes(body)


def _too_large(status: int, limit: int) -> _HttpError:
    return _HttpError(status, bad_request(f"The request is over the limit of {limit:,} bytes."))
