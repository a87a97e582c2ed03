"""Reading, previewing and confirming a day's match."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from core.choice import Choice
from core.errors import Reason, UserError, UserErrorCode, bad_input
from datasources.cohorts import events, matches
from datasources.cohorts.choices import CohortAction, MatchMethod
from datasources.cohorts.tables import MATCHES, SEATS, Cohort, DailyMatch, Participant
from permissions.cohorts.rules import CohortRule
from resolvers.cohorts import log
from resolvers.cohorts.cohorts import outside_dates
from resolvers.cohorts.matching import proposals
from resolvers.cohorts.matching.local import Pair
from resolvers.cohorts.matching.proposals import Proposal
from resolvers.cohorts.matching.rotation import FEATURED
from resolvers.context import Context


class MatchOutcome(Choice):
    """Whether a day has its pairs."""

    MATCHED = "MATCHED", "It has."
    PENDING = "PENDING", "Nothing has been published for it."
    TOO_FEW_PEOPLE = "TOO_FEW_PEOPLE", "Fewer than four regular participants had submitted by then."


class Library(NamedTuple):
    date: dt.date
    outcome: MatchOutcome
    eligible_count: int
    match: DailyMatch | None


class Preview(NamedTuple):
    outcome: MatchOutcome
    eligible_count: int
    key: str | None = None
    similar: Pair | None = None
    opposite: Pair | None = None
    method: MatchMethod | None = None


async def on_day(
    ctx: Context, cohorts: Sequence[Cohort], date: dt.date | None = None
) -> list[Library]:
    day = date or ctx.services.clock.today()
    keys = [(cohort.id, day) for cohort in cohorts]
    found, eligible = (
        await ctx.reads.many(matches.on_day, keys),
        await ctx.reads.many(matches.eligible, keys),
    )
    denials = iter(await ctx.verdicts(CohortRule.DAILY_MATCH_READER, list(filter(None, found))))
    days = []
    for match, ids in zip(found, eligible, strict=True):
        shown = match if match and next(denials) is None else None
        waiting = MatchOutcome.TOO_FEW_PEOPLE if len(ids) < FEATURED else MatchOutcome.PENDING
        days.append(Library(day, MatchOutcome.MATCHED if shown else waiting, len(ids), shown))
    return days


async def people(ctx: Context, pairs: Sequence[Pair]) -> list[list[Participant]]:
    seats = iter(await ctx.reads.many(SEATS.by_id, [key for pair in pairs for key in pair.ids]))
    return [[seat for _ in pair.ids if (seat := next(seats))] for pair in pairs]


async def preview(ctx: Context, cohort: Cohort, date: dt.date | None = None) -> Preview:
    day = date or ctx.services.clock.today()
    if not cohort.runs_on(day):
        raise bad_input(outside_dates(cohort).message)
    count = len(await ctx.reads.one(matches.eligible, (cohort.id, day)))
    made = await proposals.propose(ctx, cohort.id, day)
    if made is None:
        return Preview(MatchOutcome.TOO_FEW_PEOPLE, count)
    key = proposals.sealed(ctx.services.keys, cohort.id, day, made)
    return Preview(MatchOutcome.MATCHED, count, key, made.similar, made.opposite, made.method)


async def confirm(
    ctx: Context,
    cohort: Cohort,
    replace: bool,
    date: dt.date | None = None,
    preview_key: str | None = None,
    similar: Mapping[str, Any] | None = None,
    opposite: Mapping[str, Any] | None = None,
) -> DailyMatch:
    actor = await log.actor(ctx, cohort)
    day = date or ctx.services.clock.today()
    if not cohort.runs_on(day):
        raise outside_dates(cohort, "date")
    given = {
        name: Pair([pair["first"].id, pair["second"].id], pair["reason"])
        for name, pair in (("similar", similar), ("opposite", opposite))
        if pair
    }
    if preview_key is not None:
        previewed = proposals.opened(ctx.services.keys, cohort.id, day, preview_key)
    elif len(given) == 2:
        previewed = Proposal(**given, method=MatchMethod.ADMIN)
    else:
        raise UserError(
            UserErrorCode.REQUIRED,
            Reason("PAIRS_REQUIRED", "Give a preview, or both pairs."),
            "previewKey",
        )
    chosen = previewed.model_copy(update=given)
    if len(chosen.ids) < FEATURED:
        raise UserError(
            UserErrorCode.INVALID, Reason("PAIRS_OVERLAP", "The pairs need four different people.")
        )
    if not await still_eligible(ctx, cohort, day, chosen):
        message = Reason(
            "NOT_MATCHABLE",
            "Each of the four must be a regular participant who has submitted by that day.",
        )
        raise UserError(UserErrorCode.INVALID, message)
    existing = await ctx.reads.one(matches.on_day, (cohort.id, day))
    if existing and not replace:
        raise UserError(
            UserErrorCode.ALREADY_DONE,
            Reason("ALREADY_MATCHED", "This day has a match."),
            "replace",
        )
    match = await save(ctx, cohort, day, chosen, existing, adjusted=chosen != previewed)
    await actor.record(CohortAction.COHORT_MATCH_CONFIRMED, match)
    return match


async def still_eligible(ctx: Context, cohort: Cohort, day: dt.date, chosen: Proposal) -> bool:
    eligible = await ctx.reads.one(matches.eligible, (cohort.id, day))
    return chosen.ids <= set(eligible)


async def save(
    ctx: Context,
    cohort: Cohort,
    day: dt.date,
    chosen: Proposal,
    existing: DailyMatch | None = None,
    *,
    adjusted: bool = False,
) -> DailyMatch:
    values = {
        "similar_ids": chosen.similar.ids,
        "similar_reason": chosen.similar.reason,
        "opposite_ids": chosen.opposite.ids,
        "opposite_reason": chosen.opposite.reason,
        "method": chosen.method,
        "adjusted": adjusted,
        "automatic": ctx.viewer.user_id is None,
        "announced": day <= ctx.services.clock.today(),
        "confirmed_at": ctx.now,
    }
    if existing:
        match = await MATCHES.update(ctx.db, existing, **values)
    else:
        match = await MATCHES.insert(ctx.db, cohort_id=cohort.id, day=day, **values)
    if match.announced:
        await ctx.emit(cohort.id, events.DailyMatchPublished(row_id=match.id))
    return match
