"""What an import tells its operator: progress, bad records, totals and the map of ids."""

import os
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import IO

import orjson
import typer

from core.errors import SetupError

NEW, KNOWN, REPEATED, BAD = "new", "already imported", "given twice", "bad"
UNREADABLE = "unreadable lines"


class Report:
    def __init__(self, *, dry_run: bool, map_file: IO[bytes] | None = None) -> None:
        self.dry_run = dry_run
        self.counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._map_file = map_file
        self._terminal = sys.stderr.isatty()

    @contextmanager
    def progress(self, label: str, length: int) -> Iterator[Callable[[int], None]]:
        """Gives a function that moves the bar, which only a terminal shows."""
        hidden = not (self._terminal and length)
        with typer.progressbar(length=length, label=label, file=sys.stderr, hidden=hidden) as bar:
            yield bar.update

    def refuse(self, kind: str, file: str, line: int, cause: str) -> None:
        self.counts[kind][BAD] += 1
        over_the_bar = "\r\033[K" if self._terminal else ""
        print(f"{over_the_bar}{file}:{line}: {cause}", file=sys.stderr)

    def repeated(self, kind: str) -> None:
        self.counts[kind][REPEATED] += 1

    def accept(self, kind: str, outcome: str, old_id: str | None, new_id: str | None) -> None:
        self.counts[kind][outcome] += 1
        if self._map_file and old_id is not None:
            entry = {"record": kind, "id": old_id, "newId": new_id}
            try:
                self._map_file.write(orjson.dumps(entry, option=orjson.OPT_APPEND_NEWLINE))
            except OSError as error:
                raise _map_error(error) from error

    @property
    def bad(self) -> int:
        return sum(counts[BAD] for counts in self.counts.values())

    def summary(self) -> Iterator[str]:
        for kind, counts in self.counts.items():
            found = [f"{counts[one]:,} {one}" for one in (NEW, KNOWN, REPEATED, BAD) if counts[one]]
            yield f"{kind}: {', '.join(found)}"
        if self.dry_run:
            yield "This was a dry run. Nothing was stored."
        elif self.bad:
            yield "The bad records were left out. Mend them and run the same command again."


@contextmanager
def reporting(inputs: Sequence[Path], map_path: Path | None, *, dry_run: bool) -> Iterator[Report]:
    """For a command: prints the totals at the end, and exits with 1 if a record was bad."""
    with _map_file(map_path, inputs) if map_path and not dry_run else nullcontext() as map_file:
        yield (report := Report(dry_run=dry_run, map_file=map_file))
    print(*report.summary(), sep="\n")
    if report.bad:
        raise typer.Exit(1)


@contextmanager
def _map_file(path: Path, inputs: Sequence[Path]) -> Iterator[IO[bytes]]:
    """An earlier map stays until the new one is whole."""
    if path.exists() and any(one.exists() and one.samefile(path) for one in inputs):
        raise SetupError(f"--map would overwrite {path}, which is being imported")
    if path.exists() and not path.is_file():
        raise SetupError(f"--map needs the name of a file, which {path} is not")
    partial = path.with_name(f"{path.name}.partial")
    try:
        file = os.fdopen(os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb")
    except OSError as error:
        raise _map_error(error) from error
    try:
        yield file
        try:
            file.close()
            partial.replace(path)
        except OSError as error:
            raise _map_error(error) from error
    finally:
        partial.unlink(missing_ok=True)
        with suppress(OSError):
            file.close()


def _map_error(error: OSError) -> SetupError:
    return SetupError(f"cannot write the map of ids: {error.strerror}")
