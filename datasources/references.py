"""Which table's id a column holds, as far as the models' foreign keys tell."""

import re

from sqlmodel import SQLModel

# The `source` of a table that has owners.
_WITHOUT_DELETED = re.compile(r"\(SELECT \* FROM (\w+) t WHERE \(CASE WHEN .*? END IS NOT NULL\)\)")
_TABLES = re.compile(r"\b(?:FROM|JOIN)\s+(\w+)(?=\s+(\w+)|)")


def referenced_table(table: str, column: str) -> str | None:
    """Follows foreign keys to their end, as a table's own id may be another's."""
    known = SQLModel.metadata.tables.get(table)
    if known is None or column not in known.columns:
        return None
    for key in known.columns[column].foreign_keys:
        target, _, name = key.target_fullname.rpartition(".")
        return referenced_table(target, name)
    return table if column == "id" else None


def tables_of_key(sql: str, key: str) -> set[str]:
    """The tables whose ids `sql` compares with `k.key`. Empty if that cannot be told."""
    sql = _WITHOUT_DELETED.sub(r"\1", sql)
    read = _TABLES.findall(sql)
    found = {
        referenced_table(table, column)
        for alias, column in re.findall(rf"(?:(\w+)\.)?(\w+) = k\.{key}\b", sql)
        for table, own_alias in read
        if alias in ("", table, own_alias) and _may_have(table, column)
    }
    return set() if None in found else set(filter(None, found))


def _may_have(table: str, column: str) -> bool:
    known = SQLModel.metadata.tables.get(table)
    return known is None or column in known.columns
