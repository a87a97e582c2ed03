"""`GET /exports/TICKET` downloads a person's data."""

from collections.abc import Iterator
from tempfile import SpooledTemporaryFile
from typing import IO

from starlette.requests import Request
from starlette.responses import Response, StreamingResponse
from starlette.routing import Route

from datasources.rates import Rate
from gateway.operations.request import Caller
from gateway.transports.callers import caller_of
from resolvers.admin import exporting

_RATE = Rate("exports", 10, 3_600)
_CHUNK = 2**20


async def download(request: Request) -> Response:
    digest = exporting.token_behind(request.app.state.services, request.path_params["ticket"])
    ctx = await request.state.engine.admit(Caller(digest, caller_of(request, None).client))
    await ctx.services.rates.spend(_RATE, str(ctx.user_id))
    # Made whole before the first byte is sent, so a failure is an error and not half a file.
    archive = SpooledTemporaryFile(_CHUNK)  # noqa: SIM115
    try:
        await exporting.write_archive(ctx, archive)
    except BaseException:
        archive.close()
        raise
    headers = {
        "content-length": str(archive.tell()),
        "content-disposition": 'attachment; filename="moim-export.zip"',
        "x-content-type-options": "nosniff",
    }
    return StreamingResponse(_chunks(archive), headers=headers, media_type="application/zip")


def _chunks(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        yield from iter(lambda: file.read(_CHUNK), b"")


ROUTES = [Route("/exports/{ticket}", download)]
