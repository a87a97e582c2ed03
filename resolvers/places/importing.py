"""Importing places from a file: all or nothing, and safe to repeat."""

from dataclasses import dataclass
from typing import Any
from uuid import UUID

from core.place_files import ReadPlace, read_places
from datasources.places import queries
from datasources.places.search import derived_columns
from datasources.places.tables import Guide, GuideAction, PlaceSource
from resolvers.context import Context
from resolvers.files.attaching import read_document
from resolvers.places import log
from resolvers.places.own import own_member


@dataclass(frozen=True)
class ImportedRow(ReadPlace):
    is_new: bool


@dataclass(frozen=True)
class Report:
    dry_run: bool
    new_count: int
    skipped_count: int
    rows: list[ImportedRow]


async def import_places(ctx: Context, guide: Guide, file_id: UUID, dry_run: bool) -> Report:
    """A place that the guide has is left as it is, even if hidden or deleted."""
    file = await read_document(ctx, file_id, read_places)
    wanted = [place.external_id for place in file.places]
    taken = await queries.taken_external_ids(ctx.db, guide.id, wanted)
    rows = []
    for place, external_id in zip(file.places, wanted, strict=True):
        rows.append(ImportedRow(**vars(place), is_new=external_id not in taken))
        taken.add(external_id)
    new = [_columns(row) for row in rows if row.is_new]
    if new and not dry_run:
        source = PlaceSource.NAVER_IMPORT if file.from_naver else PlaceSource.USER_ADDED
        await queries.insert_places(ctx.db, await own_member(ctx, guide), source, ctx.now, new)
        await log.record(ctx, GuideAction.PLACES_IMPORTED, guide, count=len(new))
    return Report(dry_run, len(new), len(rows) - len(new), rows)


def _columns(place: ReadPlace) -> dict[str, Any]:
    derived = derived_columns(place.name, place.address, place.category)
    return place.values | derived | {"external_id": place.external_id}
