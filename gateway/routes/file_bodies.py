"""Receives the bytes of an upload, as a plain body or as a form."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator, Coroutine
from contextlib import asynccontextmanager
from tempfile import SpooledTemporaryFile
from typing import IO, Any, TypeVar

from starlette.datastructures import Headers, UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser
from starlette.requests import ClientDisconnect, Request

from core.errors import ApiError, Code, Reason, bad_input
from gateway.transports.failures import HttpError
from gateway.transports.http_protocol import SPOOL_MEMORY_BYTES, SPOOLED

_FORM_OVERHEAD = 16 * 2**10
_CUT_OFF = Reason("UPLOAD_CUT_OFF", "The upload was cut off.")

T = TypeVar("T")


class TooLarge(HttpError):
    def __init__(self, limit: int) -> None:
        message = Reason(
            "FILE_TOO_LARGE", "The file is over the limit of {limit:,} bytes.", limit=limit
        )
        super().__init__(413, ApiError(Code.BAD_USER_INPUT, message, limit=limit))


@asynccontextmanager
async def received_file(request: Request, limit: int) -> AsyncIterator[IO[bytes]]:
    """The body, or the one file of a form, refused as soon as it passes the limit."""
    request.scope["state"][SPOOLED] = True
    form = request.headers.get("content-type", "").lower().startswith("multipart/form-data")
    chunks = _chunks(request, limit, _FORM_OVERHEAD if form else 0)
    file = await _from_form(request, chunks) if form else await _from_body(chunks)
    try:
        if not file.size:
            raise bad_input(Reason("FILE_EMPTY", "The file is empty."))
        if file.size > limit:
            raise TooLarge(limit)
        await file.seek(0)
        yield file.file
    finally:
        await file.close()


async def while_connected(request: Request, work: Coroutine[Any, Any, T]) -> T:
    """Cancels the work if the client leaves. The whole body must have been read."""
    working = asyncio.create_task(work)
    leaving = asyncio.ensure_future(request.receive())
    try:
        await asyncio.wait([working, leaving], return_when=asyncio.FIRST_COMPLETED)
    finally:
        left = leaving.done()
        for task in (working, leaving):
            task.cancel()
        # A thread may still be reading the file, which is closed next.
        await asyncio.gather(working, leaving, return_exceptions=True)
    if left:
        raise bad_input(_CUT_OFF)
    return working.result()


async def _chunks(request: Request, limit: int, overhead: int) -> AsyncGenerator[bytes, None]:
    if int(request.headers.get("content-length", 0)) > limit + overhead:
        raise TooLarge(limit)
    received = 0
    try:
        async for chunk in request.stream():
            if (received := received + len(chunk)) > limit + overhead:
                raise TooLarge(limit)
            yield chunk
    except ClientDisconnect:
        raise bad_input(_CUT_OFF) from None


async def _from_body(chunks: AsyncIterator[bytes]) -> UploadFile:
    spool: Any = SpooledTemporaryFile(SPOOL_MEMORY_BYTES)  # noqa: SIM115
    file = UploadFile(spool, size=0)
    try:
        async for chunk in chunks:
            await file.write(chunk)
    except BaseException:
        await file.close()
        raise
    return file


async def _from_form(request: Request, chunks: AsyncGenerator[bytes, None]) -> UploadFile:
    try:
        form = await _WholeForm(request.headers, chunks).parse()
    except (MultiPartException, ValueError) as error:
        raise bad_input(
            Reason("FORM_UNREADABLE", "The form cannot be read: {detail}", detail=error)
        ) from None
    for _, value in form.multi_items():
        if isinstance(value, UploadFile):
            return value
    raise bad_input(Reason("FORM_HAS_NO_FILE", "The form holds no file."))


class _WholeForm(MultiPartParser):
    """Starlette accepts a form that stops midway, and leaves its last file open."""

    spool_max_size = SPOOL_MEMORY_BYTES

    def __init__(self, headers: Headers, chunks: AsyncIterator[bytes]) -> None:
        super().__init__(headers, self._to_the_end(chunks), max_files=1, max_fields=20)
        self._ended = False

    def on_end(self) -> None:
        self._ended = True

    async def _to_the_end(self, chunks: AsyncIterator[bytes]) -> AsyncGenerator[bytes, None]:
        async for chunk in chunks:
            yield chunk
        if not self._ended:
            raise MultiPartException("It has no closing boundary.")
