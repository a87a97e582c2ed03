"""`moim import check`: shows how a file would be read. Needs no server."""

import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any

import orjson
import typer

from core.errors import SetupError
from core.place_files import read_places
from core.sheets.problems import BadFile
from core.sheets.table import MOST_BYTES

commands = typer.Typer(help="Import files.", no_args_is_help=True, rich_markup_mode=None)
checks = typer.Typer(
    help="Print a file's rows as they would be read, one JSON object a line.",
    no_args_is_help=True,
    rich_markup_mode=None,
)
commands.add_typer(checks, name="check")


@checks.command()
def places(file: Annotated[Path, typer.Argument(help="Naver JSON, CSV, TSV or xlsx.")]) -> None:
    """Check a file of places."""
    _print_rows(file, lambda data: [place.values for place in read_places(data).places])


def _print_rows(file: Path, read: Callable[[bytes], Iterable[dict[str, Any]]]) -> None:
    try:
        with file.open("rb") as opened:
            rows = read(opened.read(MOST_BYTES + 1))
    except OSError as error:
        raise SetupError(f"cannot read {file}: {error.strerror}") from error
    except BadFile as error:
        print(*error.problems, sep="\n", file=sys.stderr)
        raise typer.Exit(1) from None
    sys.stdout.buffer.writelines(orjson.dumps(row) + b"\n" for row in rows)
