"""The commands that look after an installation."""

import asyncio
from pathlib import Path
from typing import Annotated

import typer

from core.findings import Finding
from gateway.commands.common import Data, app, group, settings_from
from gateway.operating.wording import counted

keys = group("keys", "Look after the secrets that stored data depends on.")


@app.command()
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


@app.command()
def backup(
    file: Annotated[Path, typer.Argument(help="The zip file to make.")],
    keys: Annotated[bool, typer.Option(help="Include the secrets that the data needs.")] = True,
    data: Data = None,
) -> None:
    """Save the database, files and keys, also while serving."""
    from gateway.operating.backup import back_up

    print(back_up(settings_from(data=data), file, keys))


@app.command()
def restore(
    file: Annotated[Path, typer.Argument(help="A file made by `moim backup`.")], data: Data = None
) -> None:
    """Load a backup into an empty database, and migrate it."""
    from gateway.operating.restore import restore

    print(*restore(settings_from(data=data), file), sep="\n")


@keys.command("print")
def print_keys(data: Data = None) -> None:
    """Print the secrets in use as variables, the one kept in the database included."""
    from gateway.operating.keys import as_environment, current_database, keys_in_use

    with current_database(settings_from(data=data)) as settings:
        print(as_environment(asyncio.run(keys_in_use(settings))), end="")


@keys.command()
def reseal(data: Data = None) -> None:
    """Seal every billing key with MOIM_BILLING_KEY_SECRET. Safe to repeat."""
    from gateway.operating.keys import current_database, reseal_billing_keys

    with current_database(settings_from(data=data)) as settings:
        moved = asyncio.run(reseal_billing_keys(settings))
    print(f"Resealed {counted(moved, 'billing key')}. None needs the previous secret now.")
