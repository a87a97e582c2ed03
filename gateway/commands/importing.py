"""`moim import accounts` and `moim import data`."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gateway.commands.common import Command, Commands, Data, run_with_services

if TYPE_CHECKING:
    from datasources.services import Services

DryRun = Annotated[bool, typer.Option("--dry-run", help="Find the bad records, and store nothing.")]
MapFile = Annotated[
    Path | None, typer.Option("--map", help="Write each old id and its new one to this file.")
]


def import_data(
    files: Annotated[
        list[Path],
        typer.Argument(help="JSON Lines, in any order.", exists=True, dir_okay=False),
    ],
    pictures: Annotated[
        Path | None,
        typer.Option(help="The folder of the records' pictures.", exists=True, file_okay=False),
    ] = None,
    dry_run: DryRun = False,
    map_file: MapFile = None,
    data: Data = None,
) -> None:
    """Bring in another system's records. Run it again to resume: nothing is stored twice."""
    from datasources.imports.json_lines import Entry, read_entries
    from gateway.importing.formats import declared_kinds
    from gateway.importing.report import reporting
    from gateway.importing.runner import run_import

    def entries() -> Iterator[Entry]:
        with report.progress("Reading", sum(file.stat().st_size for file in files)) as advance:
            for file in files:
                yield from read_entries(file, advance)

    async def work(services: "Services") -> None:
        kinds = declared_kinds(services.areas.installed)
        await run_import(services, kinds, entries(), report, pictures)

    with reporting(files, map_file, dry_run=dry_run) as report:
        run_with_services(data, work)


def import_accounts(
    file: Annotated[
        Path,
        typer.Argument(
            help="From `firebase auth:export`: JSON or CSV.", exists=True, dir_okay=False
        ),
    ],
    provider: Annotated[str, typer.Option(help="The project's name in MOIM_OIDC_PROVIDERS.")],
    all_full: Annotated[
        bool, typer.Option("--no-anonymous", help="The app never signed anyone in anonymously.")
    ] = False,
    dry_run: DryRun = False,
    map_file: MapFile = None,
    data: Data = None,
) -> None:
    """Bring in a Firebase project's users, each as the account that their next sign-in reaches."""
    from gateway.importing.accounts import run_account_import
    from gateway.importing.report import reporting

    async def work(services: "Services") -> None:
        await run_account_import(services, file, provider, report, all_full=all_full)

    with reporting([file], map_file, dry_run=dry_run) as report:
        run_with_services(data, work)


def print_schema() -> None:
    """Print the JSON Schema of a line for `import data`, with the extra areas' records."""
    from core.areas import areas_from_environment
    from gateway.importing.formats import declared_kinds, json_schema

    sys.stdout.buffer.write(json_schema(declared_kinds(areas_from_environment().installed)))


COMMANDS: Commands = [
    Command("import accounts", import_accounts),
    Command("import data", import_data),
    Command("import schema", print_schema),
]
