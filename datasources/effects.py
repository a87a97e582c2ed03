"""Works out from a statement's text which tables it may read, and which it may change.

Every doubt is settled towards too many tables, which can only cost a repeated read.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache

Tables = frozenset[str]
EVERYTHING: Tables = frozenset({"*"})
NOTHING: Tables = frozenset()

CATALOG = """
    WITH routines AS (
        SELECT oid, proname, provolatile FROM pg_proc
        WHERE pronamespace NOT IN ('pg_catalog'::regnamespace, 'information_schema'::regnamespace)
    ), keys AS (
        SELECT parent.relname AS parent, child.relname AS child, confdeltype, confupdtype
        FROM pg_constraint JOIN pg_class parent ON parent.oid = confrelid
        JOIN pg_class child ON child.oid = conrelid
    ), views AS (
        SELECT relname FROM pg_class
        WHERE (relkind IN ('v', 'p') OR relispartition OR relhasrules)
        AND relnamespace NOT IN ('pg_catalog'::regnamespace, 'information_schema'::regnamespace)
    ), triggers AS (
        SELECT relname, tgrelid, tgtype, tgattr FROM pg_trigger JOIN pg_class c ON c.oid = tgrelid
        JOIN routines r ON r.oid = tgfoid
        WHERE proname NOT IN ('refuse_change', 'fn_pgqueuer_changed')
    )
    SELECT 'delete', parent::text, child::text FROM keys WHERE confdeltype NOT IN ('a', 'r')
    UNION SELECT 'write', parent, '*' FROM keys WHERE confupdtype NOT IN ('a', 'r')
    UNION SELECT 'trigger', relname, unnest(ARRAY['insert', 'delete', 'merge']) FROM triggers
    UNION SELECT 'trigger', relname, coalesce(attname, 'update') FROM triggers
        LEFT JOIN LATERAL unnest(tgattr::int2[]) watched ON TRUE
        LEFT JOIN pg_attribute ON attrelid = tgrelid AND attnum = watched
            AND attgenerated = '' AND attname ~ '^[a-z0-9_]+$'
        WHERE tgtype & 16 <> 0  -- It fires on UPDATE.
    UNION SELECT unnest(ARRAY['read', 'write']), relname, '*' FROM views
    UNION SELECT 'read', proname, '*' FROM routines
        WHERE provolatile <> 'i' AND proname <> 'spend_bytes'  -- It reads no table.
    UNION SELECT 'call', proname, '*' FROM routines WHERE provolatile = 'v'
"""
"""What a statement does beyond its text, as rows of (use, the name used, the table reached).

For a trigger the last is a word that may set it off, such as a column after its UPDATE OF.
It is asked of Postgres so that it holds for any area's migrations. The two triggers that it
leaves out write nothing.
"""

_TEXTS_KEPT = 2_048
_NOT_CODE = re.compile(
    r"\be'(?:\\.|''|[^'\\])*'|'[^']*'|\$([a-z_]\w*|)\$.*?\$\1\$|--[^\n]*|/\*.*?\*/", re.DOTALL
)
_PLAIN = re.compile(r"[\s(]*(select|with|values|table|insert|update|delete|begin|savepoint)\b")
_LOCK = re.compile(r"\bfor\s+(no\s+key\s+|key\s+)?(update|share)\b|\bpg_(try_)?advisory_")
_WRITE = re.compile(
    r"\b(insert|update|delete|merge)\b(?!\s+set\b)"
    r'(?:\s+(?:into|from|only)\b)*\s*(?:"?\w+"?\s*\.\s*)*"?(\w*)'
)


class Effects:
    """Reads each text once. Takes the rows of `CATALOG`."""

    def __init__(self, catalog: Iterable[Sequence[str]]) -> None:
        self._reached: dict[tuple[str, str], set[str]] = defaultdict(set)
        for use, name, table in catalog:
            self._reached[use, name.lower()].add(table.lower())
        self.read = lru_cache(_TEXTS_KEPT)(self._read)
        self.changed = lru_cache(_TEXTS_KEPT)(self._changed)
        self.written = lru_cache(_TEXTS_KEPT)(self._written)

    def apart(self, first: str, second: str) -> bool:
        """Whether neither statement reads or changes a table that the other changes."""
        reads, changes = self.read(first), self.changed(first)
        other_reads, other_changes = self.read(second), self.changed(second)
        return (
            EVERYTHING not in (reads, changes, other_reads, other_changes)
            and changes.isdisjoint(other_changes)
            and changes.isdisjoint(other_reads)
            and other_changes.isdisjoint(reads)
        )

    def _read(self, sql: str) -> Tables:
        """Any word may be a table's name."""
        words = frozenset(re.findall(r"\w+", _code(sql)))
        return EVERYTHING if self._reach("read", words) else words

    def _changed(self, sql: str) -> Tables:
        """A lock changes everything, as others may have committed while it was awaited."""
        code = _code(sql)
        return EVERYTHING if not _PLAIN.match(code) or _LOCK.search(code) else self._written(sql)

    def _written(self, sql: str) -> Tables:
        """The tables whose rows it may change."""
        code = _LOCK.sub(" ", _code(sql))
        calls = re.findall(r'(\w+)"?\s*\(', code)
        if self._reach("call", calls) or re.match(r"\s*(truncate|call|do)\b", code):
            return EVERYTHING
        writes = _WRITE.findall(code)
        deleted = {table for verb, table in writes if verb in ("delete", "merge")}
        while more := self._reach("delete", deleted) - deleted:
            deleted |= more
        tables = frozenset(deleted | {table for _, table in writes})
        fires = not self._reach("trigger", tables).isdisjoint(re.findall(r"\w+", code))
        return EVERYTHING if fires or "" in tables or self._reach("write", tables) else tables

    def _reach(self, use: str, names: Iterable[str]) -> set[str]:
        return {table for name in names for table in self._reached.get((use, name), ())}


def _code(sql: str) -> str:
    return _NOT_CODE.sub(" ", sql.lower())
