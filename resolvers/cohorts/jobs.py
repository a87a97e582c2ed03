"""The daily match, for each cohort whose admins have not made it."""

from datetime import date
from uuid import UUID

import structlog

from datasources.cohorts import events, matches
from datasources.cohorts.settings import CohortSettings
from datasources.cohorts.tables import MATCHES, Cohort
from datasources.database import lock
from datasources.services import Services
from resolvers.cohorts.matching import library, proposals
from resolvers.context import Context, as_operator
from resolvers.jobs import Job, Schedule

log = structlog.get_logger()


async def match_daily(services: Services) -> None:
    now = services.clock.now().astimezone(services.clock.zone)
    for match in await matches.unannounced(services.database, now.date()):
        await _announce(services, match.id)
    if now.hour < services.settings.of(CohortSettings).match_hour:
        return
    for cohort in await matches.unmatched(services.database, now.date()):
        try:
            await _match(services, cohort, now.date())
        except Exception as error:  # The other cohorts go on, and this one is tried next turn.
            log.error("a cohort was not matched", cohort=str(cohort.id), exc_info=error)


async def _match(services: Services, cohort: Cohort, day: date) -> None:
    chosen = await proposals.propose(Context(services), cohort.id, day)
    if chosen is None:
        return
    async with as_operator(services) as ctx:
        await lock(ctx.db, cohort.id)
        # An admin or another worker may have been quicker, or one of the four may have left.
        existing = await ctx.reads.one(matches.on_day, (cohort.id, day))
        if existing is None and await library.still_eligible(ctx, cohort, day, chosen):
            await library.save(ctx, cohort, day, chosen)


async def _announce(services: Services, match_id: UUID) -> None:
    async with as_operator(services) as ctx:
        match = await ctx.locked(MATCHES, match_id)
        if match is not None and not match.announced:
            await MATCHES.update(ctx.db, match, announced=True)
            await ctx.emit(match.cohort_id, events.DailyMatchPublished(row_id=match.id))


JOBS: list[Job] = [Schedule("match-cohorts", "*/5 * * * *", match_daily)]
