"""Records what each commit changed, in that same commit, while any worker has a live query open."""

import re
from collections.abc import Iterable
from itertools import islice
from time import monotonic
from typing import Any
from uuid import UUID

from datasources.effects import Effects

MOST_KEYS = 1_000
VAGUE = -1
"""Among a change's keys, says that they may not name all that it concerns. No id hashes to it."""
TRUSTED_SECONDS = 0.5
"""For how long a process acts on having heard that nobody watches."""
_TRUSTED_WHILE_WATCHED = 5
_MOST_STATEMENTS = 200
_OWN_TABLES = {"live_changes", "live_lease"}
_PLAIN_NAME = re.compile(r"[a-z0-9_]+")

WATCHED = "SELECT FROM live_lease WHERE expires_at > clock_timestamp()"
"""Gives one row or none. A script's status tells which, so asking needs no round trip."""
INSTALLED = "SELECT to_regproc('record_live_change') IS NOT NULL"


def keys_in(values: Iterable[Any]) -> set[int]:
    """A number for each id among a statement's arguments or a row's columns."""
    found: set[int] = set()
    for value in values:
        if isinstance(value, UUID):
            found.add(hash(value))  # That of its integer, and so the same in every process.
        elif isinstance(value, (list, tuple)):
            found |= keys_in(value[:MOST_KEYS])
    return found


class Journal:
    """The statements of one transaction. Nothing is worked out from them unless someone watches."""

    __slots__ = ("_texts", "_values")

    def __init__(self) -> None:
        self._texts: set[str] = set()
        self._values: list[tuple[tuple[Any, ...], list[Any]]] = []

    def add(self, sql: str, args: tuple[Any, ...], rows: list[Any]) -> None:
        self._texts.add(sql)
        if len(self._values) < _MOST_STATEMENTS:
            self._values.append((args, rows[:MOST_KEYS]))

    def entry(self, effects: Effects) -> str:
        """The statement that records its writes, or "" if it has none.

        It takes no parameters, and gives as many rows as `WATCHED`.
        """
        tables = {table for sql in self._texts for table in effects.written(sql)} - _OWN_TABLES
        if not tables:
            return ""
        # What it only read counts too: that is where a deleted row's parents and group are named.
        keys: set[int] = set()
        for args, rows in self._values:
            keys |= keys_in(args)
            for row in rows:
                if len(keys) < MOST_KEYS:
                    keys |= keys_in(row)
        names = ",".join(one if _PLAIN_NAME.fullmatch(one) else "*" for one in tables)
        whole = 0 < len(keys) < MOST_KEYS and len(self._values) < _MOST_STATEMENTS
        numbers = ",".join(map(str, keys if whole else [VAGUE, *islice(keys, MOST_KEYS)]))
        return f"SELECT WHERE record_live_change('{{{names}}}', '{{{numbers}}}')"


class Audience:
    """What this process knows of whether any worker has a live query open."""

    def __init__(self) -> None:
        self.installed = False
        """False for a database from before live queries, which a command may be looking at."""
        self._watched = False
        self._asked_at = float("-inf")

    @property
    def possible(self) -> bool:
        """Whether a commit must record its changes."""
        recent = monotonic() - self._asked_at < TRUSTED_SECONDS
        return self.installed and (self._watched or not recent)

    @property
    def worth_asking(self) -> bool:
        """Early enough that steady writes never find the answer too old."""
        lasts = _TRUSTED_WHILE_WATCHED if self._watched else TRUSTED_SECONDS / 2
        return self.installed and monotonic() - self._asked_at > lasts

    def hear(self, status: str, asked_at: float) -> None:
        """Takes the status of a script whose last statement has as many rows as `WATCHED`."""
        if asked_at >= self._asked_at:
            self._watched, self._asked_at = not status.endswith(" 0"), asked_at
