"""`POST /files` takes an upload; `GET /files/...` serves an image to a signed address."""

import re
from uuid import UUID

from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from core.errors import Reason, bad_input, forbidden, not_found, unauthenticated
from core.ids import global_id
from datasources.files.blobs import FULL, THUMBNAIL
from datasources.files.tables import FileKind
from datasources.rates import Rate
from datasources.sheets.table import MOST_BYTES
from gateway.routes.file_bodies import received_file
from gateway.transports.callers import caller_of
from resolvers.files import links, uploading

_RATE = Rate("uploads", 60)


async def upload(request: Request) -> Response:
    caller = caller_of(request, request.headers.get("authorization"))
    ctx = await request.state.engine.admit(caller)
    if ctx.viewer.user_id is None:
        raise unauthenticated()
    kind = FileKind.__members__.get(request.query_params.get("kind", "image").upper())
    if kind is None:
        raise bad_input(Reason("INVALID_FILE_KIND", "`kind` is `image` or `document`."))
    await ctx.services.rates.spend(_RATE, str(ctx.user_id))
    await uploading.require_quota(ctx, 1)
    limit = ctx.services.settings.max_upload_bytes
    if kind is FileKind.DOCUMENT:
        limit = min(limit, MOST_BYTES)
    async with received_file(request, limit) as file:
        stored = await uploading.store(ctx, kind, file)
    sizes = {"size": stored.size, "width": stored.width, "height": stored.height}
    return JSONResponse({"id": global_id("File", stored.id), "kind": kind, **sizes}, 201)


async def download(request: Request) -> Response:
    services = request.app.state.services
    name, part = request.path_params["file"], request.path_params["part"]
    expires, signature = (request.query_params.get(key, "") for key in ("expires", "signature"))
    if not re.fullmatch("[0-9a-f]{32}", name) or part not in (FULL, THUMBNAIL):
        raise not_found()
    until = int(expires) if re.fullmatch("[0-9]{1,12}", expires) else 0
    if not (seconds := links.seconds_left(services, UUID(name), part, until, signature)):
        raise forbidden(
            Reason(
                "FILE_ADDRESS_EXPIRED",
                "This address has expired or is not signed. Query for a new one.",
            )
        )
    if (data := await services.blobs.get(UUID(name), part)) is None:
        raise not_found()
    headers = {"cache-control": f"private, max-age={seconds}", "x-content-type-options": "nosniff"}
    return Response(data, headers=headers, media_type="image/webp")


ROUTES = [Route("/files", upload, methods=["POST"]), Route("/files/{file}/{part}", download)]
