"""Addresses of images. Only a field that its rule has admitted hands one out."""

import re
from collections.abc import Sequence
from uuid import UUID

from datasources.files.blobs import FULL, THUMBNAIL
from datasources.files.tables import File
from datasources.services import Services
from resolvers.context import Context

_SIGNATURE = re.compile(rb'(/files/[0-9a-f]{32}/[\w.]+)\?expires=\d+&signature=[\w-]+"')


async def urls(ctx: Context, files: Sequence[File]) -> list[str]:
    return _addresses(ctx, files, FULL)


async def thumbnail_urls(ctx: Context, files: Sequence[File]) -> list[str]:
    return _addresses(ctx, files, THUMBNAIL)


def seconds_left(services: Services, file_id: UUID, part: str, expires: int, signature: str) -> int:
    """How long an address still works: 0 if it has expired or was not made here."""
    genuine = services.keys.signed(signature, *_parts(file_id, part, expires))
    return max(0, expires - services.clock.millis() // 1000) if genuine else 0


def without_signatures(json: bytes) -> bytes:
    """Two results that show the same pictures are then equal, whenever each was signed."""
    return _SIGNATURE.sub(rb'\1"', json)


def _addresses(ctx: Context, files: Sequence[File], part: str) -> list[str]:
    services = ctx.services
    # Expiry moves in steps, so an address stays the same long enough for a browser's cache to help.
    step = services.settings.private_image_seconds // 2
    expires = (services.clock.unwatched.millis() // 1000 // step + 2) * step

    def signed(file: File) -> str:
        return f"?expires={expires}&signature={services.keys.sign(*_parts(file.id, part, expires))}"

    return [
        f"{ctx.client.base_url}/files/{file.id.hex}/{part}{'' if file.public else signed(file)}"
        for file in files
    ]


def _parts(file_id: UUID, part: str, expires: int) -> tuple[str, ...]:
    return "file", file_id.hex, part, str(expires)
