"""The served schema with its directives, which introspection leaves out."""

from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from gateway.policy.startup import schema_text


def _sdl(request: Request) -> Response:
    """Not async, so that the first printing runs in a thread."""
    text = request.app.state.services.areas.derived(schema_text)
    return PlainTextResponse(text, headers={"cache-control": "no-cache"})


ROUTES = [Route("/schema.graphql", _sdl)]
