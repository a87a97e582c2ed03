from pathlib import Path
from typing import Annotated

import typer

from datasources.places.place_files import read_places
from gateway.commands.common import Command, Commands, print_rows


def places(file: Annotated[Path, typer.Argument(help="Naver JSON, CSV, TSV or xlsx.")]) -> None:
    """Check a file of places."""
    print_rows(file, lambda data: [place.values for place in read_places(data).places])


COMMANDS: Commands = [Command("import check places", places)]
