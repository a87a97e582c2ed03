"""`GET /exports/TICKET` downloads a person's data."""

from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import aclosing

from starlette.requests import Request
from starlette.responses import Response, StreamingResponse
from starlette.routing import Route

from datasources.rates import Rate
from gateway.operations.request import Caller
from gateway.transports.callers import caller_of
from resolvers.admin import exporting

_RATE = Rate("exports", 10, 3_600)
# Up to this size it is made before the first byte is sent, so that a failure is a coded error.
_WHOLE_BYTES = 2**20
_ZIP = "application/zip"


async def download(request: Request) -> Response:
    digest = exporting.token_behind(request.app.state.services, request.path_params["ticket"])
    ctx = await request.state.engine.admit(Caller(digest, caller_of(request, None).client))
    await ctx.services.rates.spend(_RATE, str(ctx.user_id))
    headers = {
        "content-disposition": 'attachment; filename="moim-export.zip"',
        "x-content-type-options": "nosniff",
    }
    pieces, start = exporting.archive(ctx), bytearray()
    async for piece in pieces:
        start += piece
        if len(start) > _WHOLE_BYTES:
            return StreamingResponse(_rest(bytes(start), pieces), 200, headers, _ZIP)
    return Response(bytes(start), 200, headers, _ZIP)


async def _rest(start: bytes, pieces: AsyncGenerator[bytes, None]) -> AsyncIterator[bytes]:
    """A failure now breaks the connection off, so no client takes half a file for a whole one."""
    async with aclosing(pieces):
        yield start
        async for piece in pieces:
            if piece:
                yield piece


ROUTES = [Route("/exports/{ticket}", download)]
