"""The access matrix: who may do what to each thing in the demo. docs/contract.md has the form."""

import tomllib
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from core.errors import SetupError
from gateway.contract.sdl import read_text

COMMITTED = Path(__file__).parent
NOTHING = "nothing"
"""The section of rows that take no id."""
SELF = "self"
"""The section of rows that take each persona's own user id."""


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Step(_Strict):
    """An operation that prepares the demo. Each alias in it names the value that it gets."""

    persona: str = Field(alias="as")
    run: str


class Replay(_Strict):
    """Who gets an event when a stream is replayed, up to one that all its readers get."""

    stream: str
    on: str
    after: str
    event: str
    until: str
    """That event's type, or an id that `select` finds in it."""
    select: str = ""
    who: str


class _File(_Strict):
    groups: dict[str, str] = {}
    setup: list[Step] = []
    inputs: dict[str, dict[str, Any]] = {}
    past_the_rules: dict[str, str] = {}
    on: dict[str, dict[str, str]] = {}
    replay: list[Replay] = []


@dataclass(frozen=True)
class Row:
    path: str
    """A root field or an entity type, then any fields under it: `Space.stats.moderation`."""
    on: str
    who: str
    file: str
    replay: Replay | None = None
    past_the_rules: str | None = None
    """The start of an error that has a denial's code, but is about the input."""

    def __str__(self) -> str:
        what = f"{self.replay.event} in {self.path}" if self.replay else self.path
        return what if self.on == NOTHING else f"{what} on {self.on}"


@dataclass
class Matrix:
    groups: dict[str, str] = field(default_factory=dict)
    setup: list[Step] = field(default_factory=list)
    inputs: dict[str, dict[str, Any]] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)

    def personas(self, who: str, everyone: Collection[str], *within: str) -> set[str]:
        """The names and groups in `who`, less those with a minus sign."""
        chosen: set[str] = set()
        for word in who.split():
            name = word.removeprefix("-")
            if name in self.groups and name not in within:
                found = self.personas(self.groups[name], everyone, *within, name)
            elif name in (*everyone, "anyone", "nobody"):
                found = {"anyone": set(everyone), "nobody": set[str]()}.get(name, {name})
            else:
                raise SetupError(f"the matrix names {name}, which is no persona and no group")
            chosen = chosen | found if name == word else chosen - found
        return chosen


def read_matrix(folder: Path = COMMITTED, *more: Path) -> Matrix:
    matrix = Matrix()
    if not (paths := sorted(folder.glob("*.toml"))):
        raise SetupError(f"there are no .toml files in {folder}")
    for path in (*paths, *more):
        try:
            part = _File.model_validate(tomllib.loads(read_text(path)))
        except tomllib.TOMLDecodeError as error:
            raise SetupError(f"{path}: {error}") from error
        except ValidationError as error:
            first = error.errors()[0]
            raise SetupError(
                f"{path}: {'.'.join(map(str, first['loc']))}: {first['msg']}"
            ) from None
        if twice := matrix.groups.keys() & part.groups or matrix.inputs.keys() & part.inputs:
            raise SetupError(f"{path}: {min(twice)} is defined in another file too")
        matrix.groups |= part.groups
        matrix.inputs |= part.inputs
        matrix.setup += part.setup
        matrix.rows += _rows(part, path.name)
    return matrix


def _rows(part: _File, file: str) -> Iterator[Row]:
    for on, section in part.on.items():
        for who, paths in section.items():
            for path in paths.split():
                yield Row(path, on, who, file, past_the_rules=part.past_the_rules.get(path))
    yield from (Row(one.stream, one.on, one.who, file, one) for one in part.replay)
