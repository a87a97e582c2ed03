"""`moim serve`: the servers, the migrations, the workers and the job runner."""

import asyncio
import os
import socket
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import Any

from core.errors import SetupError
from core.settings import Settings
from datasources.embedded.process import Child, kept_running
from datasources.embedded.servers import Use
from gateway import explorer
from gateway.operations.manifests import TrustedDocuments
from gateway.policy.startup import load_api
from gateway.ready import ready_settings
from gateway.worker import run_worker

# A client that takes no data for this long is dropped. Closing alone waits for it to read the rest.
_STALLED_MS = 60_000


def serve(settings: Settings) -> None:
    with ExitStack() as stack:
        listener = stack.enter_context(_bind(settings.host, settings.port))
        areas = settings.loaded_areas()
        load_api(areas)
        if settings.demo and areas.served != areas.installed:
            raise SetupError("the demo needs every area; unset MOIM_AREAS")
        if areas.extra:
            from gateway.jobs import jobs_of

            jobs_of(areas)  # The job runner would fail on the same mistake at each restart.
        TrustedDocuments(settings.trusted_documents)  # A bad manifest stops it here, in one line.
        settings = stack.enter_context(ready_settings(settings, Use.SERVE))
        url = _url(listener)
        banner = [f"Moim is serving {url}"]
        if settings.demo:
            from gateway.demo.setup import prepare_demo

            banner += asyncio.run(prepare_demo(settings, url))
        if settings.explorer:
            banner += asyncio.run(explorer.banner(settings, url))
        # Listening comes last, so that a port that answers means a server that is ready.
        with _port_errors(settings.host, settings.port):
            listener.listen(2048)
        env, shared = _environment(settings), listener.fileno()
        children = [
            _child("gateway.worker", str(shared), env=env, pass_fds=[shared])
            for _ in range(settings.workers - 1)
        ]
        if settings.jobs:
            children.append(_child("gateway.jobs", env=env))
        stop_children = stack.enter_context(_together(children))
        print(*banner, sep="\n", flush=True)
        if not run_worker(settings, listener, stop_children):
            raise SetupError("the server could not start")


@contextmanager
def _together(children: list[AbstractContextManager[None]]) -> Iterator[Callable[[], None]]:
    """Starts them, and gives a function that begins to stop them all.

    Stopped in turn, their drains would add up, and sockets would reconnect to the next to go.
    """
    running: list[ExitStack] = []
    with ThreadPoolExecutor(len(children) or 1) as threads:

        def stop() -> None:
            while running:
                threads.submit(running.pop().close)

        try:
            for child in children:
                running.append(ExitStack())
                running[-1].enter_context(child)
            yield stop
        finally:
            stop()


def _bind(host: str, port: int) -> socket.socket:
    """Comes first, so that a busy port is reported before anything slow has begun."""
    if not host:  # An unset shell variable must not open the server to every network.
        raise SetupError("--host: cannot be empty; 0.0.0.0 means every address")
    with ExitStack() as stack, _port_errors(host, port):
        listener = stack.enter_context(
            socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
        )
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if hasattr(socket, "TCP_USER_TIMEOUT"):  # Linux only.
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, _STALLED_MS)
        listener.bind((host, port))
        stack.pop_all()
    return listener


@contextmanager
def _port_errors(host: str, port: int) -> Iterator[None]:
    try:
        yield
    except (OSError, TypeError) as error:  # TypeError: a host name that cannot be encoded.
        cause = getattr(error, "strerror", None) or error
        raise SetupError(f"cannot listen on {host} port {port}: {cause}") from error


def _url(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://{f'[{host}]' if ':' in host else host}:{port}/graphql"


def _environment(settings: Settings) -> dict[str, str]:
    """Children read the same settings, but for those that came from flags or embedded servers."""
    names = ("database_url", "redis_url", "demo", "host", "port", "data", "workers", "jobs")
    return {**os.environ, **{f"MOIM_{n.upper()}": str(getattr(settings, n)) for n in names}}


def _child(module: str, *arguments: str, **options: Any) -> AbstractContextManager[None]:
    # -P keeps a `core` or `schema` folder in the current directory from shadowing ours.
    command = [sys.executable, "-P", "-m", "gateway.tuning", module, *arguments]
    return kept_running(module, lambda: Child(command, **options))
