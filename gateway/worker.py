"""One HTTP worker, on a socket that `serve` has bound."""

import gc
import socket
import sys

import uvicorn
from starlette.applications import Starlette

from core.settings import Settings, load_settings
from gateway.app import create_app
from gateway.logs import configure_logs

_DRAIN_SECONDS = 10


class Worker(uvicorn.Server):
    def __init__(self, app: Starlette, settings: Settings) -> None:
        self._app = app
        super().__init__(
            uvicorn.Config(
                app,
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
        # An event stream never ends by itself, and would hold up the drain.
        self._app.state.hub.dismiss()
        await super().shutdown(sockets)


def run_worker(settings: Settings, listener: socket.socket) -> bool:
    """Serves until a signal stops it. Returns False if it could not start."""
    worker = Worker(create_app(settings), settings)
    gc.freeze()  # What is loaded by now stays for good, so no collection need pause for it.
    worker.run([listener])
    return worker.started


if __name__ == "__main__":
    inherited = load_settings()
    configure_logs(inherited)
    try:
        run_worker(inherited, socket.socket(fileno=int(sys.argv[1])))
    except KeyboardInterrupt:
        sys.exit(0)
