"""Deletes rows and all that cascades from them, a bounded number at a time.

It follows Postgres's own foreign keys, so it covers any area's tables.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any, NamedTuple

from datasources.database import Session
from datasources.deletions import Rows
from datasources.nesting import opaque

# One statement deletes so many, however long their texts are.
_PARENTS_AT_ONCE = 200
_REFERENCES = """
    SELECT c.confrelid::regclass::text, c.conrelid::regclass::text, quote_ident(own.attname),
        c.confdeltype::text
    FROM pg_constraint c
    JOIN pg_attribute own ON own.attrelid = c.conrelid AND own.attnum = c.conkey[1]
    JOIN pg_attribute target ON target.attrelid = c.confrelid AND target.attnum = c.confkey[1]
    WHERE c.contype = 'f' AND cardinality(c.conkey) = 1 AND target.attname = 'id'
        AND c.conparentid = 0
    ORDER BY 2, 3
"""
_CASCADE, _SET_NULL = "c", "n"


class _Reference(NamedTuple):
    table: str
    column: str
    action: str


class _Selection(NamedTuple):
    table: str
    where: str
    order: str
    """A column of `where`. Ordering by it makes Postgres walk its index and stop early."""
    args: tuple[Any, ...]

    def first(self, column: str) -> str:
        """Takes the limit after `args`."""
        limit = f"ORDER BY {self.order} LIMIT ${len(self.args) + 1}"
        return f"SELECT {column} FROM {self.table} WHERE {self.where} {limit}"


@dataclass
class Batch:
    """How many more rows one transaction may change."""

    db: Session
    left: int
    _references: dict[str, list[_Reference]] | None = None

    async def change(self, sql: str, *args: Any) -> list[Any]:
        """Runs a write that takes its limit after `args`, and returns a row for each it changed."""
        rows = await self.db.fetch(sql, *args, self.left) if self.left > 0 else []
        self.left -= len(rows)
        return rows

    async def delete(self, rows: Rows) -> bool:
        """Returns False if some may be left."""
        if self._references is None:
            self._references = defaultdict(list)
            for parent, *reference in await self.db.fetch(_REFERENCES):
                self._references[parent].append(_Reference(*reference))
        where = " AND ".join(f"{column} = ${n}" for n, column in enumerate(rows.match, 1))
        first, *_ = rows.match
        return await self._delete(
            _Selection(rows.table_name, where, first, (*rows.match.values(),))
        )

    async def _delete(self, rows: _Selection, above: tuple[str, ...] = ()) -> bool:
        path = (*above, rows.table)
        # A cycle of tables, as in a thread of replies, is left to Postgres.
        below = [one for one in self._followers(rows.table) if one.table not in path]
        if not below:
            return await self._change_all(f"DELETE FROM {rows.table}", rows)
        while self.left > 0:
            most = min(self.left, _PARENTS_AT_ONCE)
            ids = [row[0] for row in await self.db.fetch(rows.first("id"), *rows.args, most)]
            if not ids:
                return True
            for table, column, action in sorted(below, key=self._turn):
                children = _Selection(table, f"{column} = ANY($1)", column, (ids,))
                if action == _CASCADE:
                    done = await self._delete(children, path)
                else:
                    done = await self._change_all(f"UPDATE {table} SET {column} = NULL", children)
                if not done:
                    return False
            await self.db.fetch(f"DELETE FROM {rows.table} WHERE id = ANY($1)", ids)
            self.left -= len(ids)
            if len(ids) < most:
                return True
        return False

    async def _change_all(self, write: str, rows: _Selection) -> bool:
        # Not every table has an id. The condition is repeated, as partitions share their ctids.
        sql = f"{write} WHERE ctid = ANY(ARRAY({rows.first('ctid')})) AND {opaque(rows.where)}"
        await self.change(f"{sql} RETURNING 1", *rows.args)
        return self.left > 0

    def _followers(self, table: str) -> list[_Reference]:
        assert self._references is not None
        return [one for one in self._references[table] if one.action in (_CASCADE, _SET_NULL)]

    def _turn(self, reference: _Reference) -> tuple[bool, int]:
        """Last go the rows that a key without a cascade may hold, as a member holds a party."""
        assert self._references is not None
        followers = self._followers(reference.table)
        return len(followers) < len(self._references[reference.table]), len(followers)


def distinct_values(table: str, column: str, where: str) -> str:
    """SQL that takes one step through an index for each value, however many rows have it."""
    first = f"SELECT {column} FROM {table} WHERE {where} {{}} ORDER BY {column} LIMIT 1"
    return f"""(
        WITH RECURSIVE found(value) AS (
            ({first.format("")}) UNION ALL
            SELECT ({first.format(f"AND {column} > value")}) FROM found WHERE value IS NOT NULL)
        SELECT value FROM found WHERE value IS NOT NULL)"""
