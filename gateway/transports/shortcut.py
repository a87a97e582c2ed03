"""Takes one route's requests straight to its endpoint."""

from starlette.requests import Request
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send


class Shortcut:
    """Starlette's router and exception handlers cost a small query a tenth of its time.

    The endpoint must answer its own errors. Other methods go on to the router, which refuses them.
    """

    def __init__(self, app: ASGIApp, route: Route) -> None:
        self._app = app
        self._route = route

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") == "POST" and scope["path"] == self._route.path:
            scope["route"] = self._route
            response = await self._route.endpoint(Request(scope, receive, send))
            await response(scope, receive, send)
        else:
            await self._app(scope, receive, send)
