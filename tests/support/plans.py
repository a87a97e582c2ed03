"""How much Postgres reads for a statement, which does not depend on the machine's speed."""

import json
from unittest.mock import patch


async def rows_read_by(moim, work):
    """The sum of `rows_read` over the statements of `work`, which must only read."""
    with patch.object(moim.database, "run", wraps=moim.database.run) as run:
        await work
    statements = [call.args[1:3] for call in run.call_args_list]
    return sum([await rows_read(moim.database, sql, *args) for sql, args in statements])


async def rows_read(db, sql, *args):
    """The rows and index entries that the statement's scans give or throw away."""
    ((text,),) = await db.fetch(f"EXPLAIN (ANALYZE, TIMING OFF, FORMAT JSON) {sql}", *args)
    return _rows(json.loads(text)[0]["Plan"])


def _rows(node):
    own = 0
    if "Relation Name" in node or "Index Name" in node:
        own = (node["Actual Rows"] + node.get("Rows Removed by Filter", 0)) * node["Actual Loops"]
    return own + sum(map(_rows, node.get("Plans", ())))
