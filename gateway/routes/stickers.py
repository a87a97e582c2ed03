"""The pictures of the starter stickers."""

from functools import cache
from importlib.resources import files

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

_HEADERS = {
    "cache-control": "public, max-age=86400",
    "content-security-policy": "default-src 'none'",
    "x-content-type-options": "nosniff",
}


@cache
def _pictures() -> dict[str, bytes]:
    return {
        one.name: one.read_bytes() for one in (files("datasources.writings") / "pictures").iterdir()
    }


async def _picture(request: Request) -> Response:
    svg = _pictures().get(request.path_params["name"])
    if svg is None:
        raise HTTPException(404)
    return Response(svg, headers=_HEADERS, media_type="image/svg+xml")


ROUTES = [Route("/stickers/{name}", _picture)]
