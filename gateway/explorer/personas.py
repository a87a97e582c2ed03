"""The demo's personas, for whoever holds the link that was printed at start.

The caller's address proves nothing: a tunnel or a proxy looks like loopback.
"""

import asyncio
import hmac

import orjson
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from core.keys import Keys
from datasources.services import Services


def link_secret(keys: Keys) -> str:
    return keys.sign("explorer link")[:32]


async def personas(request: Request) -> Response:
    services: Services = request.app.state.services
    if not (services.settings.demo and services.settings.explorer):
        return _refuse(404, "This server offers no personas.")
    given = request.headers.get("x-demo-key", "").encode()
    if not hmac.compare_digest(given, link_secret(services.keys).encode()):
        return _refuse(403, "To switch personas, open the link that Moim printed at start.")
    try:
        cast = orjson.loads(
            await asyncio.to_thread((services.settings.data / "demo.json").read_bytes)
        )
    except (OSError, ValueError):
        return _refuse(404, "The data folder has no readable demo.json. Start Moim again.")
    return JSONResponse(cast, headers={"cache-control": "no-store"})


def _refuse(status: int, message: str) -> Response:
    return JSONResponse({"message": message}, status, {"cache-control": "no-store"})
