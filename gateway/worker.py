"""One HTTP worker, on a socket that `serve` has bound."""

import asyncio
import gc
import resource
import socket
import sys
import time
from collections.abc import Callable
from contextlib import suppress

import uvicorn
from starlette.applications import Starlette

from core.settings import Settings, load_settings
from gateway.app import create_app
from gateway.logs import configure_logs
from gateway.transports.http_protocol import HttpProtocol
from gateway.transports.load import Load
from gateway.transports.socket_protocol import SocketProtocol

_DRAIN_SECONDS = 10


class Worker(uvicorn.Server):
    def __init__(
        self, app: Starlette, settings: Settings, on_stop: Callable[[], object] = lambda: None
    ) -> None:
        self._on_stop = on_stop
        self._app = app
        super().__init__(
            uvicorn.Config(
                app,
                ws=SocketProtocol,
                http=HttpProtocol,
                lifespan="on",
                log_config=None,
                # Addresses hold sign-in codes, and GET requests hold whole queries.
                access_log=False,
                server_header=False,
                proxy_headers=False,
                ws_max_size=settings.max_body_bytes,
                ws_per_message_deflate=False,
                timeout_graceful_shutdown=_DRAIN_SECONDS,
            )
        )

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        deadline = time.monotonic() + _DRAIN_SECONDS
        self._on_stop()
        for listening in (*self.servers, *(sockets or ())):
            listening.close()
        # uvicorn closes each WebSocket at once, with 1012, so those must have their answers first.
        load = self._app.state.services.part(Load)
        load.stopping = True
        if load.answers:
            await asyncio.wait(load.answers, timeout=_DRAIN_SECONDS)
        # An event stream never ends by itself, and would hold up the drain.
        self._app.state.hub.dismiss()
        self.config.timeout_graceful_shutdown = max(1, round(deadline - time.monotonic()))
        await super().shutdown(sockets)


def run_worker(
    settings: Settings, listener: socket.socket, on_stop: Callable[[], object] = lambda: None
) -> bool:
    """Serves until a signal stops it. Returns False if it could not start."""
    _allow_more_files(settings.max_connections * 2)
    worker = Worker(create_app(settings), settings, on_stop)
    gc.freeze()  # What is loaded by now stays for good, so no collection need pause for it.
    worker.run([listener])
    return worker.started


def _allow_more_files(wanted: int) -> None:
    """The usual soft limit of 1,024 is for programs that use `select`."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if hard != resource.RLIM_INFINITY:
        wanted = min(wanted, hard)
    if soft != resource.RLIM_INFINITY and soft < wanted:
        with suppress(ValueError, OSError):  # macOS has a lower limit than it says.
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


if __name__ == "__main__":
    inherited = load_settings()
    configure_logs(inherited)
    try:
        run_worker(inherited, socket.socket(fileno=int(sys.argv[1])))
    except KeyboardInterrupt:
        sys.exit(0)
