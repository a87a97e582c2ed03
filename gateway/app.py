"""The ASGI application of one worker."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any

from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.routing import Route, WebSocketRoute
from uvicorn.middleware.proxy_headers import ProxyHeadersMiddleware

from core.areas import parts_of
from core.clock import Clock
from core.settings import Settings
from datasources.services import open_services
from gateway import explorer
from gateway.observing.meters import PENDING, SOCKETS, STREAMS, Metric
from gateway.observing.publishing import Publisher
from gateway.operations.engine import Engine
from gateway.policy.bindings import Api
from gateway.policy.startup import load_api
from gateway.routes import files, monitoring, sdl
from gateway.streams.hub import Hub
from gateway.transports.allowances import counted_by_address
from gateway.transports.connections import Connections
from gateway.transports.entry import Entry
from gateway.transports.failures import unrouted
from gateway.transports.http import graphql_endpoint
from gateway.transports.load import Load
from gateway.transports.shortcut import Shortcut
from gateway.transports.websocket import graphql_socket


def create_app(settings: Settings, clock: Clock | None = None, api: Api | None = None) -> Starlette:
    """Needs both URLs in `settings`, and a migrated database."""
    areas = settings.loaded_areas()
    served = api or load_api(areas)

    @asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[dict[str, Any]]:
        async with open_services(settings, clock) as services, Hub(services).running() as hub:
            with suppress(TimeoutError):
                await asyncio.wait_for(services.bus.listening.wait(), 2)
            app.state.services, app.state.hub = services, hub
            engine, load = Engine(served, services), services.part(Load)

            def levels() -> dict[Metric, int]:
                return {PENDING: load.pending, SOCKETS: load.sockets, STREAMS: hub.size()}

            reloading = asyncio.create_task(engine.persisted.trusted.keep_current())
            connections = services.part(Connections)
            timing = asyncio.create_task(connections.keep_deadlines())
            try:
                async with Publisher(services, "worker", levels).running() as publisher:
                    yield {
                        "engine": engine,
                        "hub": hub,
                        "publisher": publisher,
                        "connections": connections,
                    }
            finally:
                reloading.cancel()
                timing.cancel()

    graphql = Route("/graphql", graphql_endpoint, methods=["GET", "POST"])
    middleware = [Middleware(Entry, settings), Middleware(Shortcut, graphql)]
    if settings.trusted_proxies:
        proxies: Any = ProxyHeadersMiddleware
        middleware.insert(0, Middleware(proxies, trusted_hosts=list(settings.trusted_proxies)))
    routes = [
        graphql,
        WebSocketRoute("/graphql", graphql_socket),
        *explorer.ROUTES,
        *map(counted_by_address, files.ROUTES),
        *monitoring.ROUTES,
        *sdl.ROUTES,
        *map(counted_by_address, parts_of(areas.served, lambda area: area.routes)),
    ]
    handlers = dict.fromkeys((404, 405), unrouted)
    return Starlette(
        routes=routes, middleware=middleware, exception_handlers=handlers, lifespan=lifespan
    )
