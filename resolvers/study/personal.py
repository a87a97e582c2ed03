from functools import partial
from typing import Any
from uuid import UUID

from datasources.database import Transaction, lock
from datasources.study import personal
from datasources.study.catalogue.tables import ITEMS
from datasources.study.stats.cache import Cached
from resolvers.context import Context
from resolvers.personal_data import Export, PersonalData

_INTERNAL = {"user_id", "before", "version", "passed"}


async def export(ctx: Context, user_id: UUID) -> Export:
    found = {}
    for name, table in personal.OWNED.items():
        records = [_record(row) for row in await personal.rows_of(ctx.db, table, user_id)]
        items = await ctx.reads.optional(ITEMS.by_id, [one.pop("item_id", None) for one in records])
        for record, item in zip(records, items, strict=True):
            if item:
                record["item_key"] = item.key
        found[name] = [{key: _plain(value) for key, value in one.items()} for one in records]
    return found


async def erase(ctx: Context, user_id: UUID) -> None:
    await lock(ctx.db, user_id)
    await personal.erase(ctx.db, user_id)
    assert isinstance(ctx.db, Transaction)
    ctx.db.after_commit += [partial(cache.drop, ctx.services.store, user_id) for cache in Cached]


def _record(row: Any) -> dict[str, Any]:
    record = {name: value for name, value in row.items() if name not in _INTERNAL}
    if "answer" in record:  # An export must not be a way to the answers of an open quiz.
        record |= {"answer": row.correct_choice, "item_id": row.revealed_item_id}
    return record


def _plain(value: Any) -> Any:
    return str(value) if isinstance(value, UUID) else value


PERSONAL_DATA = [PersonalData("study", export, erase)]
