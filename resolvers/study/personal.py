from collections.abc import AsyncIterator
from functools import partial
from typing import Any
from uuid import UUID

from datasources.database import Transaction
from datasources.purging import Batch
from datasources.study import personal
from datasources.study.catalogue.tables import ITEMS
from datasources.study.stats.cache import Cached
from datasources.table import Table
from resolvers.context import Context
from resolvers.personal_data import Export, PersonalData, Records

_INTERNAL = {"user_id", "before", "version", "passed"}


async def export(ctx: Context, user_id: UUID) -> Export:
    return {name: _pages(ctx, table, user_id) for name, table in personal.OWNED.items()}


async def _pages(ctx: Context, table: Table[Any], user_id: UUID) -> AsyncIterator[Records]:
    async for page in personal.pages_of(ctx.db, table, user_id):
        records = list(map(_record, page))
        items = await ctx.reads.optional(ITEMS.by_id, [one.pop("item_id", None) for one in records])
        for record, item in zip(records, items, strict=True):
            if item:
                record["item_key"] = item.key
        yield [{key: _plain(value) for key, value in one.items()} for one in records]


async def _leave(ctx: Context, user_id: UUID, group_id: UUID, batch: Batch) -> None:
    await personal.erase(batch, user_id)


async def _drop_caches(ctx: Context, user_id: UUID) -> None:
    assert isinstance(ctx.db, Transaction)
    ctx.db.after_commit += [partial(cache.drop, ctx.services.store, user_id) for cache in Cached]


def _record(row: Any) -> dict[str, Any]:
    record = {name: value for name, value in row.items() if name not in _INTERNAL}
    if "answer" in record:  # An export must not be a way to the answers of an open quiz.
        record |= {"answer": row.correct_choice, "item_id": row.revealed_item_id}
    return record


def _plain(value: Any) -> Any:
    return str(value) if isinstance(value, UUID) else value


PERSONAL_DATA = [
    PersonalData("study", export, _drop_caches, groups=personal.group_left, leave=_leave)
]
