"""The served schema with its directives, which introspection leaves out."""

from functools import cache
from typing import Any

from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from gateway.policy.startup import load_api


@cache
def _text() -> str:
    served: Any = load_api().schema
    return f"{served._strawberry_schema.as_str()}\n"


def _sdl(request: Request) -> Response:
    """Not async, so that the first printing runs in a thread."""
    return PlainTextResponse(_text(), headers={"cache-control": "no-cache"})


ROUTES = [Route("/schema.graphql", _sdl)]
