"""How a command is declared, and what commands share."""

import asyncio
import sys
from collections.abc import Awaitable, Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, TypeVar

import orjson
import typer

from core.errors import SetupError
from datasources.sheets.problems import BadFile
from datasources.sheets.table import MOST_BYTES

if TYPE_CHECKING:
    from core.settings import Settings
    from datasources.services import Services

T = TypeVar("T")
Data = Annotated[Path | None, typer.Option(help="The data folder. Default: .moim")]


class Command(NamedTuple):
    words: str
    """What follows `moim`, such as `import check places`."""
    run: Callable[..., None]
    """Typer reads its options from the parameters, and its help from the docstring."""


class Group(NamedTuple):
    """Describes the commands that start with the same words."""

    words: str
    help: str


Commands = list[Command | Group]


def settings_from(**flags: Any) -> "Settings":
    from core.settings import load_settings
    from gateway.logs import configure_logs

    settings = load_settings(**flags)
    configure_logs(settings)
    return settings


def run_with_services(data: Path | None, work: Callable[["Services"], Awaitable[T]]) -> T:
    """Runs `work` on a migrated database, starting the embedded servers if none is running."""
    from datasources.services import open_services
    from gateway.ready import ready_settings

    async def run() -> T:
        async with open_services(settings) as services:
            return await work(services)

    with ready_settings(settings_from(data=data)) as settings:
        return asyncio.run(run())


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
