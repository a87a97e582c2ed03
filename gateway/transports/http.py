"""GraphQL over HTTP."""

from typing import Any

import orjson
from graphql import OperationType
from starlette.requests import Request
from starlette.responses import Response

from core.errors import Code, Reason
from gateway import explorer
from gateway.observing.request_ids import current_id
from gateway.operations.documents import Operation
from gateway.operations.engine import Engine
from gateway.operations.errors import Formatted
from gateway.operations.request import ID_KEYS, bad_request, read_request
from gateway.transports.callers import caller_of
from gateway.transports.failures import HttpError, headers_of, status_of
from gateway.transports.framing import FRAMINGS
from gateway.transports.headers import request_headers
from gateway.transports.load import Load
from gateway.transports.media import EVENTS, GRAPHQL, JSON, accepted, compressed
from gateway.transports.payloads import read_payload
from gateway.transports.streaming import ResultStream
from resolvers.context import Context

_NAMING_A_DOCUMENT = {"query", "extensions", *ID_KEYS}
_CONTENT_TYPES = {
    media: (b"content-type", text.encode())
    for media, text in [
        *[(media, f"{media}; charset=utf-8") for media in (JSON, GRAPHQL)],
        *[(media, framing.content_type) for media, framing in FRAMINGS.items()],
    ]
}
_NO_STREAM = Reason(
    "STREAM_TRANSPORT_REQUIRED",
    "A subscription needs a WebSocket,"
    " `Accept: {events}` or `Accept: multipart/mixed;subscriptionSpec=1.0`.",
    events=EVENTS,
)
_NOT_STREAMED = Reason(
    "LIVE_QUERY_NEEDS_STREAM",
    "A live query needs a WebSocket, `Accept: text/event-stream`"
    " or `Accept: multipart/mixed;subscriptionSpec=1.0`.",
)


async def graphql_endpoint(http: Request) -> Response:
    engine: Engine = http.scope["state"]["engine"]
    settings = engine.services.settings
    headers = request_headers(http.scope)
    media, stream, page = accepted(headers.get(b"accept"))
    if page and settings.explorer and _opened_in_a_browser(http):
        return await compressed(http, await explorer.page(http))
    operation = None
    try:
        if media is None:
            raise HttpError(
                406,
                bad_request(
                    Reason(
                        "NOT_ACCEPTABLE",
                        "Accept {graphql}, {json} or {events}.",
                        graphql=GRAPHQL,
                        json=JSON,
                        events=EVENTS,
                    )
                ),
            )
        payload, size = await read_payload(http, headers, settings)
        key, authorization = headers.get(b"idempotency-key"), headers.get(b"authorization", b"")
        request = read_request(payload, None if key is None else key.decode("latin-1"))
        request.size = size
        caller = caller_of(http, authorization.decode("latin-1"))
        operation, ctx = await engine.prepare(request, caller)
        if http.scope["method"] != "POST" and operation.kind is OperationType.MUTATION:
            raise HttpError(
                405, bad_request(Reason("MUTATION_NEEDS_POST", "Send mutations with POST."))
            )
        if operation.streams:
            if stream is None:
                raise bad_request(_NOT_STREAMED if operation.live else _NO_STREAM)
            media = stream
            return await _subscribe(http, operation, ctx, stream)
        return await compressed(http, _respond(await engine.run(operation, ctx), 200, media))
    except Exception as error:
        return _refusal(error, engine.refuse(error, current_id(), operation), media or JSON)


def _opened_in_a_browser(http: Request) -> bool:
    return http.method != "POST" and _NAMING_A_DOCUMENT.isdisjoint(http.query_params)


async def _subscribe(http: Request, operation: Operation, ctx: Context, media: str) -> Response:
    engine, hub = http.state.engine, http.state.hub
    reader = await engine.subscribe(hub, operation, ctx)
    if ctx.services.part(Load).stopping:  # It came too late to be dismissed with the others.
        reader.resume(Reason("SERVER_STOPPING", "The server is stopping."))
    return ResultStream(engine, hub, reader, FRAMINGS[media])


def _refusal(error: Exception, errors: list[Formatted], media: str) -> Response:
    status = status_of(error)
    malformed = isinstance(error, HttpError) or errors[0]["extensions"]["code"] is Code.BAD_REQUEST
    # Clients of streams, and those older than the GraphQL media type, read errors only from a 200.
    if not malformed and (media in FRAMINGS or (media == JSON and status < 429)):
        status = 200
    response = _respond({"errors": errors}, status, media)
    if status != 200:
        response.headers.update({"allow": "POST"} if status == 405 else headers_of(error))
    return response


def _respond(body: dict[str, Any], status: int, media: str) -> Response:
    content = orjson.dumps(body)
    if framing := FRAMINGS.get(media):
        if status == 200:
            return _Result(framing.only(content), status, media)
        media = JSON
    return _Result(content, status, media)


class _Result(Response):
    """A response whose content type is encoded already."""

    background = None

    def __init__(self, body: bytes, status: int, media: str) -> None:
        self.body, self.status_code = body, status
        self.raw_headers = [(b"content-length", b"%d" % len(body)), _CONTENT_TYPES[media]]
