"""The media type and the encoding that a client asks for."""

import asyncio
import gzip
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from starlette.requests import Request
from starlette.responses import Response

from gateway.transports.headers import request_headers

JSON = "application/json"
GRAPHQL = "application/graphql-response+json"
EVENTS = "text/event-stream"
MULTIPART = "multipart/mixed"

_LONGEST_HEADER = 512
# A smaller body fits in one packet anyway.
_GZIP_FROM_BYTES = 1_400
_THREAD_FROM_BYTES = 256 * 2**10
_GZIP_LEVEL = 3


class Accepted(NamedTuple):
    result: str | None
    """The type for a single result."""
    stream: str | None
    """The type for a subscription."""
    page: bool


def accepted(header: bytes | None) -> Accepted:
    return _accepted((header or b"*/*")[:_LONGEST_HEADER])


@lru_cache(maxsize=256)
def _accepted(header: bytes) -> Accepted:
    offers = [offer for offer in sorted(_offers(header), key=lambda offer: -offer[2]) if offer[2]]
    names = [
        JSON if name in ("*/*", "application/*") else name
        for name, parameters, _ in offers
        # Without this parameter, it may be asking for `@defer`.
        if name != MULTIPART or "subscriptionspec" in parameters
    ]
    # urql names no protocol, but reads this one.
    if any(name == MULTIPART and "spec" not in parameters for name, parameters, _ in offers):
        names.append(MULTIPART)
    stream = next((name for name in names if name in (EVENTS, MULTIPART)), None)
    # Some clients list multipart first on every request, and still expect JSON for a query.
    result = next((name for name in names if name in (JSON, GRAPHQL, EVENTS)), stream)
    return Accepted(result, stream, "text/html" in names)


async def compressed(request: Request, response: Response) -> Response:
    """Starlette's middleware would cost every small response, too, several percent of its time."""
    body = response.body
    if len(body) < _GZIP_FROM_BYTES:
        return response
    response.raw_headers.append((b"vary", b"Accept-Encoding"))
    if _takes_gzip(request_headers(request.scope).get(b"accept-encoding", b"")[:_LONGEST_HEADER]):
        if len(body) < _THREAD_FROM_BYTES:
            response.body = gzip.compress(body, _GZIP_LEVEL, mtime=0)
        else:
            response.body = await asyncio.to_thread(gzip.compress, body, _GZIP_LEVEL, mtime=0)
        response.headers["content-encoding"] = "gzip"
        response.headers["content-length"] = str(len(response.body))
    return response


@lru_cache(maxsize=64)
def _takes_gzip(header: bytes) -> bool:
    weights = {name: weight for name, _, weight in _offers(header)}
    return weights.get("gzip", weights.get("*", 0)) > 0


def _offers(header: bytes) -> Iterator[tuple[str, str, float]]:
    for offer in header.decode("latin-1").lower().split(","):
        name, _, parameters = offer.partition(";")
        given = re.search(r"\bq=([01](\.\d+)?)", parameters)
        yield name.strip(), parameters, float(given[1]) if given else 1.0
