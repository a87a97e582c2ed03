"""A person's data as one ZIP file, made when it is fetched and never stored."""

import asyncio
from datetime import UTC, datetime, timedelta
from typing import IO, Any
from uuid import UUID
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

import orjson

from core.errors import Reason, forbidden
from datasources.files.blobs import FULL
from datasources.files.tables import FILES
from datasources.services import Services
from permissions.accounts import whole_account
from resolvers.admin import personal
from resolvers.context import Context

_LINK_LIFETIME = timedelta(minutes=5)
_PURPOSE = "data export"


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


async def write_archive(ctx: Context, out: IO[bytes]) -> None:
    pictures: dict[UUID, str] = {}

    def plain(value: Any) -> Any:
        if isinstance(value, FILES.row):
            file: Any = value
            return pictures.setdefault(file.id, f"files/{file.id.hex}.webp")
        if isinstance(value, UUID):  # The driver's own subclass, which orjson does not know.
            return str(value)
        return dict(value)

    data: dict[str, Any] = {"exported_at": ctx.now}
    for area in personal.all_areas(ctx.services.areas):
        lists = await area.export(ctx, ctx.user_id)
        if found := {name: rows for name, rows in lists.items() if rows}:
            data.setdefault(area.area, {}).update(found)
    text = orjson.dumps(data, plain, orjson.OPT_INDENT_2 | orjson.OPT_NON_STR_KEYS)
    with ZipFile(out, "w", ZIP_DEFLATED) as archive:
        await asyncio.to_thread(archive.writestr, "data.json", text)
        for file_id, path in pictures.items():
            if picture := await ctx.services.blobs.get(file_id, FULL):
                await asyncio.to_thread(archive.writestr, path, picture, ZIP_STORED)
