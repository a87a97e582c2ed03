"""The `moim` command's groups, and what its commands share."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import orjson
import typer

from core.errors import SetupError
from datasources.sheets.problems import BadFile
from datasources.sheets.table import MOST_BYTES

if TYPE_CHECKING:
    from core.settings import Settings

_OPTIONS: dict[str, Any] = {"no_args_is_help": True, "rich_markup_mode": None}
app = typer.Typer(
    help="A GraphQL gateway for community and learning apps.",
    add_completion=False,
    pretty_exceptions_enable=False,
    **_OPTIONS,
)

Data = Annotated[Path | None, typer.Option(help="The data folder. Default: .moim")]


def group(name: str, description: str, parent: typer.Typer = app) -> typer.Typer:
    made = typer.Typer(help=description, **_OPTIONS)
    parent.add_typer(made, name=name)
    return made


imports = group("import", "Import files.")
import_checks = group(
    "check", "Print a file's rows as they would be read, one JSON object a line.", imports
)


def settings_from(**flags: Any) -> "Settings":
    from core.settings import load_settings
    from gateway.logs import configure_logs

    settings = load_settings(**flags)
    configure_logs(settings)
    return settings


def file_bytes(file: Path) -> bytes:
    """Stops one byte past an importer's limit, which the importer then names."""
    try:
        with file.open("rb") as opened:
            return opened.read(MOST_BYTES + 1)
    except OSError as error:
        raise SetupError(f"cannot read {file}: {error.strerror}") from error


@contextmanager
def listing_problems() -> Iterator[None]:
    """Ends the command on a bad file, with a line for each problem."""
    try:
        yield
    except BadFile as error:
        print(*error.problems, sep="\n", file=sys.stderr)
        raise typer.Exit(1) from None


def print_rows(file: Path, read: Callable[[bytes], Iterable[dict[str, Any]]]) -> None:
    with listing_problems():
        rows = read(file_bytes(file))
    sys.stdout.buffer.writelines(orjson.dumps(row) + b"\n" for row in rows)
