"""The commands that run Moim."""

import asyncio
import signal
import sys
from typing import Annotated

import typer

from gateway.commands.common import Command, Commands, Data, settings_from


def serve(
    with_demo: Annotated[bool, typer.Option("--demo", help="Add made-up data if empty.")] = False,
    host: Annotated[str | None, typer.Option(help="Default: 127.0.0.1")] = None,
    port: Annotated[int | None, typer.Option(help="Default: 8000. 0 takes a free one.")] = None,
    data: Data = None,
    workers: Annotated[int | None, typer.Option(help="Server processes. Default: 1")] = None,
    jobs: Annotated[bool | None, typer.Option(help="Run background jobs too.")] = None,
) -> None:
    """Migrate, then serve /graphql, /healthz and /readyz."""
    exit_when_told(0)
    settings = settings_from(
        demo=with_demo or None, host=host, port=port, data=data, workers=workers, jobs=jobs
    )
    from gateway.serve import serve

    serve(settings)


def migrate(data: Data = None) -> None:
    """Bring the database up to date."""
    from gateway.ready import ready_settings

    with ready_settings(settings_from(data=data)):
        print("The database is up to date.")


def jobs(data: Data = None) -> None:
    """Run background jobs alone."""
    exit_when_told(0)
    from datasources.embedded.servers import Use
    from gateway.jobs import run_jobs
    from gateway.ready import ready_settings

    with ready_settings(settings_from(data=data), Use.JOBS) as settings:
        print("Moim is running background jobs.", flush=True)
        asyncio.run(run_jobs(settings))


def exit_when_told(status: int) -> None:
    """Unwinding on a signal is what stops the embedded servers."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(status))
    if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # As under nohup.
        # Whatever handles SIGTERM just then, such as the server's drain, handles this too.
        signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))


COMMANDS: Commands = [Command("serve", serve), Command("migrate", migrate), Command("jobs", jobs)]
