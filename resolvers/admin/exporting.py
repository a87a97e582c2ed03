"""A person's data as one ZIP file, made when it is fetched and never stored."""

import asyncio
import io
from collections import defaultdict
from collections.abc import AsyncGenerator, AsyncIterable, AsyncIterator, Callable
from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import UUID
from zipfile import ZIP_DEFLATED, ZipFile

import orjson

from core.errors import Reason, forbidden
from datasources.files.blobs import FULL
from datasources.files.tables import FILES
from datasources.services import Services
from permissions.accounts import whole_account
from resolvers.admin import personal
from resolvers.context import Context
from resolvers.personal_data import PersonalData, Records

_LINK_LIFETIME = timedelta(minutes=5)
_PURPOSE = "data export"
# So much takes a millisecond or two to compress.
_SLICE_BYTES = 2**15


async def create_link(ctx: Context) -> tuple[str, datetime]:
    """The link stands for the sign-in that asked, so it dies with that sign-in."""
    if denial := whole_account(ctx.viewer):
        raise denial
    assert ctx.viewer.credential
    expires = int((ctx.now + _LINK_LIFETIME).timestamp())
    ticket = ctx.services.keys.seal(_PURPOSE, expires.to_bytes(8) + ctx.viewer.credential)
    return f"{ctx.client.base_url}/exports/{ticket}", datetime.fromtimestamp(expires, UTC)


def token_behind(services: Services, ticket: str) -> bytes:
    data = services.keys.open(_PURPOSE, ticket)
    if data is None or int.from_bytes(data[:8]) <= services.clock.now().timestamp():
        raise forbidden(
            Reason(
                "EXPORT_LINK_EXPIRED",
                "This link has expired or was not made here. Ask for a new one.",
            )
        )
    return data[8:]


async def archive(ctx: Context) -> AsyncGenerator[bytes, None]:
    """The ZIP file in pieces. It reads on only as they are taken, a page of records at a time."""
    pictures: dict[UUID, str] = {}

    def plain(value: Any) -> Any:
        if isinstance(value, FILES.row):
            file: Any = value
            return pictures.setdefault(file.id, f"files/{file.id.hex}.webp")
        if isinstance(value, UUID):  # The driver's own subclass, which orjson does not know.
            return str(value)
        return dict(value)

    out = _Pipe()
    with ZipFile(out, "w", ZIP_DEFLATED) as zipped:
        with zipped.open("data.json", "w", force_zip64=True) as entry:
            async for text in _json(ctx, plain):
                for start in range(0, len(text), _SLICE_BYTES):
                    entry.write(text[start : start + _SLICE_BYTES])
                    await asyncio.sleep(0)
                yield out.take()
        for file_id, path in pictures.items():
            if picture := await ctx.services.blobs.get(file_id, FULL):
                zipped.writestr(path, picture, compresslevel=0)
                yield out.take()
    yield out.take()


async def _json(ctx: Context, plain: Callable[[Any], Any]) -> AsyncIterator[bytes]:
    """An object for each area, with a list for each name. What is empty is left out."""
    yield b'{\n  "exported_at": ' + orjson.dumps(ctx.now)
    by_area: dict[str, list[PersonalData]] = defaultdict(list)
    for part in personal.all_areas(ctx.services.areas):
        by_area[part.area].append(part)
    for area, parts in by_area.items():
        lists = {k: v for one in parts for k, v in (await one.export(ctx, ctx.user_id)).items()}
        before_list, area_end = b",\n  %b: {" % orjson.dumps(area), b""
        for name, rows in lists.items():
            before_page, list_end = before_list + b"\n    %b: [" % orjson.dumps(name), b""
            async for page in _pages(rows):
                text = orjson.dumps(page, plain, orjson.OPT_INDENT_2 | orjson.OPT_NON_STR_KEYS)
                yield before_page + text[1:-2].replace(b"\n", b"\n    ")
                before_page, list_end, before_list, area_end = b",", b"\n    ]", b",", b"\n  }"
                ctx.reads.forget()
            yield list_end
        yield area_end
    yield b"\n}"


async def _pages(rows: Records | AsyncIterable[Records]) -> AsyncIterator[list[Any]]:
    if isinstance(rows, AsyncIterable):
        async for page in rows:
            if page:
                yield list(page)
    elif rows:
        yield list(rows)


class _Pipe(io.RawIOBase):
    """It cannot seek, so `ZipFile` puts each entry's sizes after it."""

    def __init__(self) -> None:
        self._written: list[bytes] = []

    def write(self, data: Any) -> int:
        self._written.append(bytes(data))
        return len(data)

    def take(self) -> bytes:
        taken, self._written = self._written, []
        return b"".join(taken)
