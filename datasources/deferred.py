"""Joins writes whose result nobody needs, so that they take one round trip or none of their own.

The parts of one statement cannot see each other. So only parts that touch different tables are
joined, and they run in the order in which they were given.
"""

import re
from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import Any

from datasources.effects import EVERYTHING, Effects

_TEXTS_KEPT = 1_024
_PARAMETER = re.compile(r"\$(\d+)")
_ONE_WRITE = re.compile(r'\s*(insert|update|delete)\b[^;"]*', re.IGNORECASE)

Statement = tuple[str, tuple[Any, ...]]
"""A text and its arguments."""
_Run = list[tuple["Write", tuple[Any, ...]]]


class Write:
    """One INSERT, UPDATE or DELETE without RETURNING. Make it once, when its module loads."""

    def __init__(self, body: str, using: str = "", columns: Collection[str] = ()) -> None:
        """`using` is what would follow WITH. Neither may hold a `$` that is not a parameter's.

        An UPDATE may name all the `columns` that it changes. Rules about others then read less.
        """
        self.columns = columns
        self.body = body
        self.using = using
        self.sql = f"WITH {using} {body}" if using else body
        self.width = max(map(int, _PARAMETER.findall(self.sql)), default=0)


class Deferred:
    """The writes that one transaction has not sent yet."""

    def __init__(self, effects: Effects) -> None:
        self.writes: _Run = []
        self._effects = effects
        self._changed: set[str] = set()

    def add(self, write: Write, args: tuple[Any, ...]) -> None:
        if len(args) != write.width:  # Or the arguments of the next write would shift.
            raise TypeError(f"{len(args)} arguments for {write.width} parameters: {write.sql}")
        self.writes.append((write, args))
        self._changed |= self._effects.changed(write.sql)

    def clear(self) -> None:
        self.writes = []
        self._changed = set()

    def flush(self) -> list[Statement]:
        """Takes all the writes out, as the statements that make them."""
        return [_statement(run) for run in self._take_runs()]

    def with_statement(self, sql: str, args: tuple[Any, ...]) -> list[Statement]:
        """What to send in place of a statement. The last one gives its rows.

        Only a read that cannot see the writes goes ahead of them.
        """
        if not self._effects.changed(sql):
            read = self._effects.read(sql)
            blind = read is not EVERYTHING and self._changed.isdisjoint(read)
            if blind and not self._changed >= EVERYTHING:
                return [(sql, args)]
            return [*self.flush(), (sql, args)]
        *earlier, last = self._take_runs()
        statements = [_statement(run) for run in earlier]
        if _ONE_WRITE.fullmatch(sql) and self._fits(last, sql):
            returns = "returning" in self._effects.read(sql)
            return [*statements, _statement(last, sql, args, returns=returns)]
        return [*statements, _statement(last), (sql, args)]

    def _take_runs(self) -> Iterator[_Run]:
        writes = self.writes
        self.clear()
        run: _Run = []
        for write, args in writes:
            if not self._fits(run, write.sql):
                yield run
                run = []
            run.append((write, args))
        if run:
            yield run

    def _fits(self, run: _Run, sql: str) -> bool:
        return all(self._effects.apart(write.sql, sql) for write, _ in run)


def shifted(sql: str, by: int) -> str:
    """The text for use in a statement that has `by` other parameters before its own."""
    return _PARAMETER.sub(lambda found: f"${int(found[1]) + by}", sql)


def _statement(
    run: _Run, last: str = "", args: tuple[Any, ...] = (), *, returns: bool = False
) -> Statement:
    text = _joined(tuple(write for write, _ in run), last, len(args), returns)
    return text, sum((own for _, own in run), args)


@lru_cache(_TEXTS_KEPT)
def _joined(writes: tuple[Write, ...], last: str, taken: int, returns: bool) -> str:
    """`last` is a write that follows the others, and keeps its `taken` parameters and its rows."""
    if len(writes) == 1 and not last:
        return writes[0].sql
    parts = []
    for n, write in enumerate(writes):
        own = f"deferred_{n} AS ({write.body} RETURNING 1)"
        parts.append(shifted(f"{write.using}, {own}" if write.using else own, taken))
        taken += write.width
    # Postgres runs a part when it is first read, and those that nothing reads at the end.
    in_order = " UNION ALL ".join(f"TABLE deferred_{n}" for n in range(len(writes)))
    done = f"(SELECT count(*) FROM ({in_order}) done)"
    if last:
        parts.append(f"last_write AS ({last}\n)")
    rows = f"SELECT * FROM last_write WHERE {done} >= 0" if returns else f"SELECT WHERE {done} < 0"
    return f"WITH {', '.join(parts)} {rows}"
