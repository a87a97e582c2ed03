"""Importing places from a file: all or nothing, and safe to repeat."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from datasources.database import lock
from datasources.places import queries
from datasources.places.place_files import PlaceFile, ReadPlace, read_places
from datasources.places.search import derived_columns
from datasources.places.tables import PLACES, Guide, GuideAction, Place, PlaceSource
from permissions.checks import require
from permissions.places.rules import GuideRule
from resolvers.context import Context
from resolvers.files.attaching import read_document
from resolvers.places import log
from resolvers.places.own import own_member


@dataclass(frozen=True)
class ImportedRow(ReadPlace):
    guide_id: UUID
    is_new: bool


@dataclass(frozen=True)
class Report:
    dry_run: bool
    new_count: int
    skipped_count: int
    rows: list[ImportedRow]


async def import_places(ctx: Context, guide: Guide, file_id: UUID, dry_run: bool) -> Report:
    """Stepwise: the file is fetched and read before the guide is locked."""
    file = await read_document(ctx, file_id, read_places)
    async with ctx.transaction() as ctx:
        await lock(ctx.db, guide.id)
        # The guide may have changed hands meanwhile.
        await require(ctx.reads, GuideRule.GUIDE_OWNER, ctx.viewer, guide)
        return await _add(ctx, guide, file, dry_run)


async def _add(ctx: Context, guide: Guide, file: PlaceFile, dry_run: bool) -> Report:
    """A place that the guide has is left as it is, even if hidden or deleted."""
    wanted = [place.external_id for place in file.places]
    taken = await queries.taken_external_ids(ctx.db, guide.id, wanted)
    rows = []
    for place, external_id in zip(file.places, wanted, strict=True):
        rows.append(ImportedRow(**vars(place), guide_id=guide.id, is_new=external_id not in taken))
        taken.add(external_id)
    new = [row for row in rows if row.is_new]
    if new and not dry_run:
        shared = {
            "source": PlaceSource.NAVER_IMPORT if file.from_naver else PlaceSource.USER_ADDED,
            "created_by": (await own_member(ctx, guide)).id,
            "created_at": ctx.now,
        }
        await PLACES.insert_all(ctx.db, [_columns(row) | shared for row in new])
        await log.record(ctx, GuideAction.PLACES_IMPORTED, guide, count=len(new))
    return Report(dry_run, len(new), len(rows) - len(new), rows)


async def places_of_rows(ctx: Context, rows: Sequence[ImportedRow]) -> list[Place | None]:
    keys = [(row.guide_id, row.external_id) for row in rows]
    return await ctx.reads.many(queries.by_external_id, keys)


def _columns(row: ImportedRow) -> dict[str, Any]:
    names = ("guide_id", "external_id", "name", "address", "category", "lat", "lng")
    derived = derived_columns(row.name, row.address, row.category)
    return {name: getattr(row, name) for name in names} | derived
