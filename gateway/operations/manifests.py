"""Trusted documents, from the files that frontend build tools write."""

import asyncio
import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import structlog

from core.errors import SetupError

_APOLLO = "apollo-persisted-query-manifest"
_LOOK_SECONDS = 2

log = structlog.get_logger()


def sha256(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def plain_id(name: str) -> str:
    """GraphQL Code Generator puts the algorithm before the hash. Apollo does not."""
    return name.removeprefix("sha256:")


class TrustedDocuments:
    """Those in one manifest, or in a folder of them. Raises SetupError if any cannot be read."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._seen = self._stamps()
        self.by_id, self.texts = _read(self._files())

    async def keep_current(self) -> None:
        """A frontend's release needs no restart. Runs until cancelled."""
        while self._path:
            await asyncio.sleep(_LOOK_SECONDS)
            try:
                if changed := await asyncio.to_thread(self._read_if_changed):
                    self.by_id, self.texts = changed
            except SetupError as error:
                log.error("the trusted documents stay as they were", cause=str(error))

    def _read_if_changed(self) -> tuple[dict[str, str], frozenset[str]] | None:
        before, self._seen = self._seen, self._stamps()
        return None if before == self._seen else _read(self._files())

    def _files(self) -> list[Path]:
        if self._path is None:
            return []
        try:
            names = sorted(self._path.iterdir())
        except OSError:  # A file, or something that reading it will explain.
            return [self._path]
        return [one for one in names if one.suffix.lower() == ".json" and one.name[0] != "."]

    def _stamps(self) -> list[Any]:
        try:
            stats = [(file, file.stat()) for file in self._files()]
        except OSError as error:
            return [str(error)]
        return [(file, stat.st_ino, stat.st_size, stat.st_ctime_ns) for file, stat in stats]


def _read(files: list[Path]) -> tuple[dict[str, str], frozenset[str]]:
    named: dict[str, str] = {}
    hashed: dict[str, str] = {}
    for file in files:
        try:
            # Given bytes, the parser also knows a BOM, and the UTF-16 of PowerShell.
            for name, text in _entries(json.loads(file.read_bytes())):
                if named.setdefault(plain_id(name), text) != text:
                    raise ValueError(f"the id {name!r} already names another document")
                hashed[sha256(text)] = text
        except (OSError, ValueError, RecursionError) as error:
            raise SetupError(
                f"cannot read the trusted documents in {file}: {_cause(error)}"
            ) from None
    return hashed | named, frozenset(hashed.values())


def _cause(error: Exception) -> str:
    if isinstance(error, json.JSONDecodeError):
        return f"it is not JSON ({error})"
    if isinstance(error, UnicodeError):
        return "it is not UTF-8"
    return getattr(error, "strerror", None) or str(error)


def _entries(manifest: Any) -> Iterator[tuple[str, str]]:
    match manifest:
        case {"format": kind, "version": 1, "operations": list(operations)} if kind == _APOLLO:
            pairs = [
                (one.get("id"), one.get("body")) if isinstance(one, dict) else (None, None)
                for one in operations
            ]
        case {"format": kind} if kind == _APOLLO:
            raise ValueError("Apollo's manifest must have version 1 and a list of operations")
        case dict():
            pairs = list(manifest.items())
        case _:
            raise ValueError("it is neither Apollo's manifest nor an object of ids and documents")
    for number, (name, text) in enumerate(pairs, 1):
        # The brace tells a manifest from any other object of strings.
        if not (name and isinstance(name, str) and isinstance(text, str) and "{" in text):
            raise ValueError(f"entry {number} is not an id with a GraphQL document")
        yield name, text
