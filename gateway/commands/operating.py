"""The commands that look after an installation."""

import asyncio
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from core.findings import Finding
from gateway.commands.common import Command, Commands, Data, Group, settings_from


def doctor(data: Data = None) -> None:
    """Check settings, servers, migrations, secrets and providers. Changes no data."""
    settings = settings_from(data=data)
    from gateway.operating.doctor import examine

    levels = set()

    def report(finding: Finding) -> None:
        levels.add(finding.level)
        print(f"{finding.level:<5} {finding.subject:<11}", *finding.fact.split(), flush=True)
        if finding.advice:
            print(" " * 17, finding.advice, flush=True)

    examine(settings, report)
    if "fail" in levels:
        raise typer.Exit(1)


def backup(
    file: Annotated[Path, typer.Argument(help="The zip file to make.")],
    keys: Annotated[bool, typer.Option(help="Include the secrets that the data needs.")] = True,
    data: Data = None,
) -> None:
    """Save the database, files and keys, also while serving."""
    from gateway.operating.backup import back_up

    print(back_up(settings_from(data=data), file, keys))


def restore(
    file: Annotated[Path, typer.Argument(help="A file made by `moim backup`.")],
    data: Data = None,
    without_area: Annotated[
        list[str] | None, typer.Option(help="An extra area whose data is left out.")
    ] = None,
) -> None:
    """Load a backup into an empty database, and migrate it."""
    from gateway.operating.restore import restore

    print(*restore(settings_from(data=data), file, without_area or ()), sep="\n")


def print_keys(data: Data = None) -> None:
    """Print the secrets in use as variables, the one kept in the database included."""
    from gateway.operating.keys import as_environment, current_database, keys_in_use

    with current_database(settings_from(data=data)) as settings:
        print(as_environment(asyncio.run(keys_in_use(settings))), end="")


def draft_migration(
    message: Annotated[str, typer.Argument(help="What it does, such as 'Add pins'.")],
    area: Annotated[str | None, typer.Option(help="An extra area. Default: Moim's own.")] = None,
    empty: Annotated[bool, typer.Option("--empty", help="Even if no model changed.")] = False,
) -> None:
    """Write the next migration, from the difference between the models and a new database."""
    from datasources.embedded.servers import running_servers
    from datasources.migrations.draft import draft, history_named

    settings = settings_from()
    areas = settings.loaded_areas()
    history = history_named(areas, area)
    with tempfile.TemporaryDirectory() as scratch:
        own = {"data": Path(scratch), "database_url": None, "redis_url": None}
        with running_servers(settings.model_copy(update=own)) as running:
            path = asyncio.run(draft(str(running.database_url), areas, history, message, empty))
    print(f"Wrote {path}. Read it before you use it.")


COMMANDS: Commands = [
    Command("doctor", doctor),
    Command("backup", backup),
    Command("restore", restore),
    Group("keys", "Look after the secrets that stored data depends on."),
    Command("keys print", print_keys),
    Group("migrations", "Change the tables."),
    Command("migrations draft", draft_migration),
]
