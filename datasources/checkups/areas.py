"""Whether the database fits the extra areas that are installed."""

from collections.abc import AsyncIterator

from core.findings import Finding
from core.settings import Settings
from datasources.database import Session
from datasources.migrations import area_revisions, histories_of
from datasources.migrations.models import missing_columns


async def check_extra_areas(db: Session, settings: Settings) -> AsyncIterator[Finding]:
    areas = settings.loaded_areas()
    stored, histories = await area_revisions(db), histories_of(areas)
    for name in sorted(stored.keys() - histories.keys()):
        fact = f"{name} has data here but is not loaded, so export and deletion pass over it"
        yield Finding("warn", "areas", fact, "Add its package to MOIM_EXTRA_AREAS.")
    for area in areas.extra:
        known = histories[area.name].revisions() if area.name in histories else []
        revision = stored.get(area.name)
        if revision is not None and revision not in known:
            fact = f"a newer {area.name} has migrated the database to {revision}"
            yield Finding("fail", "areas", fact, "Upgrade its package, or restore an older backup.")
        elif known and revision != known[-1]:
            fact = f"{area.name} is at {revision or 'no migration'}, while it has {known[-1]}"
            yield Finding("warn", "areas", fact, "Run `moim backup FILE`, then `moim migrate`.")
        elif missing := await missing_columns(db, area):
            advice = f"Run `moim migrations draft MESSAGE --area {area.name}`."
            yield Finding("fail", "areas", f"no migration makes {missing[0]}", advice)
        else:
            yield Finding("ok", "areas", f"{area.name} is up to date")
