"""The background work of administration."""

from datetime import timedelta

from datasources.admin import reports
from datasources.admin.settings import AdminSettings
from datasources.services import Services
from resolvers import deleting
from resolvers.admin import erasing
from resolvers.jobs import Job, Schedule, Task

_BATCH = 1_000


async def clear_snapshots(services: Services) -> None:
    days = services.settings.of(AdminSettings).report_snapshot_days
    before = services.clock.now() - timedelta(days=days)
    while await reports.clear_snapshots(services.database, before, _BATCH) >= _BATCH:
        pass


JOBS: list[Job] = [
    Schedule("clear-report-snapshots", "17 * * * *", clear_snapshots),
    Task(deleting.FINISH_ROWS, deleting.finish_rows),
    Task(deleting.FINISH_ACCOUNT, erasing.finish),
    Task(deleting.ERASE_GUESTS, erasing.erase_guests),
    Schedule("resume-deletions", "2-59/10 * * * *", erasing.resume),
]
