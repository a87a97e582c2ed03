"""`GET /exports/TICKET` downloads a person's data."""

from collections.abc import Iterator
from tempfile import SpooledTemporaryFile
from typing import IO

from starlette.requests import Request
from starlette.responses import Response, StreamingResponse
from starlette.routing import Route

from datasources.rates import Rate
from gateway.operations.request import Caller
from gateway.routes.files import _failure as failure
from gateway.transports.callers import caller_of
from resolvers.admin import exporting

_RATE = Rate("exports", 10, 3_600)
_CHUNK = 2**20


async def download(request: Request) -> Response:
    # Made whole before the first byte is sent, so a failure is an error and not half a file.
    archive = SpooledTemporaryFile(_CHUNK)  # noqa: SIM115
    try:
        digest = exporting.token_behind(request.app.state.services, request.path_params["ticket"])
        caller = Caller(digest, caller_of(request, None).client)
        ctx = await request.state.engine.admit(caller)
        await ctx.services.rates.spend(_RATE, str(ctx.user_id))
        await exporting.write_archive(ctx, archive)
    except Exception as error:
        archive.close()
        return failure(error)
    headers = {
        "content-length": str(archive.tell()),
        "content-disposition": 'attachment; filename="moim-export.zip"',
        "cache-control": "no-store",
        "x-content-type-options": "nosniff",
    }
    return StreamingResponse(_chunks(archive), headers=headers, media_type="application/zip")


def _chunks(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        yield from iter(lambda: file.read(_CHUNK), b"")


ROUTES = [Route("/exports/{ticket}", download)]
