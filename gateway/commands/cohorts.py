import sys
from pathlib import Path
from typing import Annotated

import typer

from datasources.cohorts.rosters import read_roster
from gateway.commands.common import Command, Commands, print_rows


def roster(file: Annotated[Path, typer.Argument(help="CSV, TSV or xlsx.")]) -> None:
    """Check a cohort's roster."""
    print_rows(file, _people)


def _people(data: bytes) -> list[dict[str, str]]:
    read = read_roster(data)
    for warning in read.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    return [person.values for person in read.people]


COMMANDS: Commands = [Command("import check roster", roster)]
