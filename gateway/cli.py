"""The `moim` command. Each command imports what it needs, so that the light ones start quickly."""

import asyncio
import signal
import sys
from typing import Annotated, NoReturn

import typer

from core.errors import ApiError, SetupError, UserError
from gateway.commands import (  # noqa: F401
    accounts,
    cohorts,
    contract,
    demo,
    memberships,
    operating,
    places,
    study,
)
from gateway.commands.common import Data, app, settings_from
from gateway.tuning import tune_process


@app.command()
def serve(
    with_demo: Annotated[bool, typer.Option("--demo", help="Add made-up data if empty.")] = False,
    host: Annotated[str | None, typer.Option(help="Default: 127.0.0.1")] = None,
    port: Annotated[int | None, typer.Option(help="Default: 8000. 0 takes a free one.")] = None,
    data: Data = None,
    workers: Annotated[int | None, typer.Option(help="Server processes. Default: 1")] = None,
    jobs: Annotated[bool | None, typer.Option(help="Run background jobs too.")] = None,
) -> None:
    """Migrate, then serve /graphql, /healthz and /readyz."""
    _exit_when_told(0)
    settings = settings_from(
        demo=with_demo or None, host=host, port=port, data=data, workers=workers, jobs=jobs
    )
    from gateway.serve import serve

    serve(settings)


@app.command()
def migrate(data: Data = None) -> None:
    """Bring the database up to date."""
    from gateway.ready import ready_settings

    with ready_settings(settings_from(data=data)):
        print("The database is up to date.")


@app.command()
def jobs(data: Data = None) -> None:
    """Run background jobs alone."""
    _exit_when_told(0)
    from datasources.embedded.servers import Use
    from gateway.jobs import run_jobs
    from gateway.ready import ready_settings

    with ready_settings(settings_from(data=data), Use.JOBS) as settings:
        print("Moim is running background jobs.", flush=True)
        asyncio.run(run_jobs(settings))


def _exit_when_told(status: int) -> None:
    """Unwinding on a signal is what stops the embedded servers."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(status))
    if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # As under nohup.
        # Whatever handles SIGTERM just then, such as the server's drain, handles this too.
        signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))


def _fail(message: str, status: int) -> NoReturn:
    print("moim:", *message.split(), file=sys.stderr)
    sys.exit(status)


def main() -> None:
    tune_process()
    # A command that is cut short must not look as if it had finished.
    _exit_when_told(128 + signal.SIGTERM)
    try:
        sys.exit(app(prog_name="moim", standalone_mode=False))
    except (SetupError, ApiError, UserError) as error:
        _fail(str(error), 1)
    except typer.TyperException as error:
        message = error.format_message()
        if not message.startswith("Usage:"):
            _fail(message, error.exit_code)
        print(message, file=sys.stderr)
        sys.exit(error.exit_code)
    except typer.Abort:
        sys.exit(130)
