"""`moim serve`: the servers, the migrations, the workers and the job runner.

The system kills its largest process when memory runs out, and that is a worker. So where others
depend on this process, it serves nothing and loads no schema: it only keeps them running.
"""

import os
import socket
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from functools import partial
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any

from core.errors import ApiError, SetupError
from core.settings import Settings
from datasources.embedded.process import Child, Fork, kept_running
from datasources.embedded.servers import Use, running_servers
from gateway.listener import bind

_WORKER, _JOBS = "gateway.worker", "gateway.jobs"
_FAILED = "the server could not start"
_URLS = {"database_url", "redis_url"}


def serve(settings: Settings) -> None:
    with bind(settings.host, settings.port) as listener:
        if settings.workers == 1 and settings.database_url and settings.redis_url:
            _serve_alone(settings, listener)
        else:
            _supervise(settings, listener)


def _serve_alone(settings: Settings, listener: socket.socket) -> None:
    from gateway import first_worker
    from gateway.worker import run_worker

    first_worker.check(settings)
    banner = first_worker.prepare(settings, listener)
    with _together(_job_runners(settings)) as stop_children:
        print(*banner, sep="\n", flush=True)
        if not run_worker(settings, listener, stop_children):
            raise SetupError(_FAILED)


def _supervise(settings: Settings, listener: socket.socket) -> None:
    with ExitStack() as stack:
        ours, theirs = Pipe()
        stack.enter_context(ours)
        with theirs:
            first = Fork(partial(_first_worker, settings, listener, theirs))
        servers = stack.enter_context(ExitStack())
        stack.callback(first.stop)  # If the start fails, it must still go before the servers do.
        _hear(ours)
        settings = servers.enter_context(running_servers(settings, Use.SERVE))
        ours.send(settings.model_dump(include=_URLS))
        banner = _hear(ours)
        shared = listener.fileno()
        start = _starter(settings, _WORKER, str(shared), pass_fds=[shared])
        others = [kept_running(_WORKER, start) for _ in range(settings.workers - 1)]
        children = [kept_running(_WORKER, start, first), *others, *_job_runners(settings)]
        stop_children = stack.enter_context(_together(children))
        # New connections must be refused while the workers drain, and not wait in the backlog.
        stack.callback(listener.close)
        stack.callback(stop_children)
        print(*banner, sep="\n", flush=True)
        with suppress(EOFError):
            raise ours.recv()  # It says no more, unless it could not start.
        threading.Event().wait()


def _first_worker(settings: Settings, listener: socket.socket, supervisor: Connection) -> None:
    from gateway import first_worker
    from gateway.worker import run_worker

    try:
        first_worker.check(settings)
        supervisor.send([])
        settings = settings.model_copy(update=supervisor.recv())
        supervisor.send(first_worker.prepare(settings, listener))
        if not run_worker(settings, listener):
            raise SetupError(_FAILED)
    except (SetupError, ApiError) as error:
        supervisor.send(SetupError(str(error)))
    except SystemExit as exit:
        if exit.code:  # uvicorn's way to say that it could not start.
            supervisor.send(SetupError(_FAILED))


def _hear(first_worker: Connection) -> list[str]:
    """Waits until the first worker has done its next step, and returns the lines to print."""
    try:
        said: list[str] | SetupError = first_worker.recv()
    except EOFError:
        raise SetupError(_FAILED) from None
    if isinstance(said, SetupError):
        raise said
    return said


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


def _environment(settings: Settings) -> dict[str, str]:
    """Children read the same settings, but for those that came from flags or embedded servers."""
    names = ("database_url", "redis_url", "demo", "host", "port", "data", "workers", "jobs")
    return {**os.environ, **{f"MOIM_{n.upper()}": str(getattr(settings, n)) for n in names}}


def _job_runners(settings: Settings) -> list[AbstractContextManager[None]]:
    return [kept_running(_JOBS, _starter(settings, _JOBS))] if settings.jobs else []


def _starter(
    settings: Settings, module: str, *arguments: str, **options: Any
) -> Callable[[], Child]:
    # -P keeps a `core` or `schema` folder in the current directory from shadowing ours.
    command = [sys.executable, "-P", "-m", "gateway.tuning", module, *arguments]
    return partial(Child, command, env=_environment(settings), **options)
