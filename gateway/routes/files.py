"""`POST /files` takes an upload; `GET /files/...` serves an image that is public or signed for."""

import re
from collections.abc import AsyncIterator, Awaitable, Callable
from functools import partial
from uuid import UUID

from starlette.datastructures import QueryParams
from starlette.requests import Request
from starlette.responses import JSONResponse, Response, StreamingResponse
from starlette.routing import Route

from core.errors import Reason, bad_input, forbidden, not_found, unauthenticated
from core.ids import global_id
from datasources.files.blobs import FULL, THUMBNAIL
from datasources.files.public import is_public
from datasources.files.tables import FILES, FileKind
from datasources.rates import Rate
from datasources.services import Services
from datasources.sheets.table import MOST_BYTES
from gateway.routes.file_bodies import received_file, while_connected
from gateway.transports.callers import caller_of
from resolvers.files import links, quotas, uploading

_RATE = Rate("uploads", 60)
_READ_BYTES = 256 * 2**10
_SEND_BYTES = 64 * 2**10


async def upload(request: Request) -> Response:
    caller = caller_of(request, request.headers.get("authorization"))
    ctx = await request.state.engine.admit(caller)
    if ctx.viewer.user_id is None:
        raise unauthenticated()
    kind = FileKind.__members__.get(request.query_params.get("kind", "image").upper())
    if kind is None:
        raise bad_input(Reason("INVALID_FILE_KIND", "`kind` is `image` or `document`."))
    await ctx.services.rates.spend(_RATE, str(ctx.user_id))
    await quotas.require_room(ctx, 1)
    await quotas.spend_daily(ctx, 1, count=False)
    limit = ctx.services.settings.max_upload_bytes
    if kind is FileKind.DOCUMENT:
        limit = min(limit, MOST_BYTES)
    async with received_file(request, limit) as file:
        prepared = await while_connected(request, uploading.prepare(ctx, kind, file))
        stored = await uploading.store(ctx, prepared)
    sizes = {"size": stored.size, "width": stored.width, "height": stored.height}
    return JSONResponse({"id": global_id("File", stored.id), "kind": kind, **sizes}, 201)


async def download(request: Request) -> Response:
    services = request.app.state.services
    name, part = request.path_params["file"], request.path_params["part"]
    if not re.fullmatch("[0-9a-f]{32}", name) or part not in (FULL, THUMBNAIL):
        raise not_found()
    caching = await _caching(services, UUID(name), part, request.query_params)
    headers = {"cache-control": caching, "x-content-type-options": "nosniff"}
    # The bytes of a file never change.
    headers["etag"] = etag = f'"{name}-{part}"'
    if etag in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    read = partial(services.blobs.get_range, UUID(name), part)
    if (found := await read(0, _READ_BYTES)) is None:
        raise not_found()
    data, size = found
    if size <= _SEND_BYTES:
        return Response(data, headers=headers, media_type="image/webp")
    pieces = _pieces(read, data, size if request.method == "GET" else 0)
    return StreamingResponse(pieces, 200, headers | {"content-length": str(size)}, "image/webp")


async def _pieces(
    read: Callable[[int, int], Awaitable[tuple[bytes, int] | None]], data: bytes, size: int
) -> AsyncIterator[bytes]:
    """Storage is read only as fast as the client reads, so a slow one holds little memory."""
    for start in range(0, size, _READ_BYTES):
        if start:
            if (found := await read(start, _READ_BYTES)) is None:
                raise not_found()
            data = found[0]
        for at in range(0, len(data), _SEND_BYTES):
            yield data[at : at + _SEND_BYTES]


async def _caching(services: Services, file_id: UUID, part: str, query: QueryParams) -> str:
    """The `Cache-Control` of an address. Raises unless it opens the picture."""
    if "signature" in query:
        expires = query.get("expires", "")
        until = int(expires) if re.fullmatch("[0-9]{1,12}", expires) else 0
        if seconds := links.seconds_left(services, file_id, part, until, query["signature"]):
            return f"private, max-age={seconds}"
    elif await is_public(services.database, file_id):
        return f"public, max-age={services.settings.public_image_cache_seconds}, immutable"
    elif await FILES.by_id(services.database, [file_id]) == [None]:
        raise not_found()
    raise forbidden(
        Reason(
            "FILE_ADDRESS_EXPIRED",
            "This address has expired or is not signed. Query for a new one.",
        )
    )


ROUTES = [Route("/files", upload, methods=["POST"]), Route("/files/{file}/{part}", download)]
