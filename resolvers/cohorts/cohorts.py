"""Creating, changing and listing cohorts."""

import secrets
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any
from uuid import UUID

from core.absent import ABSENT, Absent, given
from core.errors import Reason, UserError, UserErrorCode
from datasources.cohorts import activity, seats
from datasources.cohorts.choices import CohortAction
from datasources.cohorts.tables import COHORTS, MOST_DAYS, Cohort, CohortQuestion
from datasources.database import lock
from resolvers.cohorts import log
from resolvers.context import Context
from resolvers.deleting import delete_group
from resolvers.feeds import Durable

Questions = Sequence[Mapping[str, Any]] | None


async def elapsed_days(ctx: Context, cohorts: Sequence[Cohort]) -> list[int]:
    return [cohort.days_through(ctx.services.clock.today()) for cohort in cohorts]


async def questions(ctx: Context, cohorts: Sequence[Cohort]) -> list[list[CohortQuestion]]:
    found = await ctx.reads.many(seats.questions, [cohort.id for cohort in cohorts])
    return [sorted(rows, key=lambda row: row.day) for rows in found]


async def watch(ctx: Context, cohort: Cohort, after: str | None = None) -> Durable:
    return Durable(cohort.id, after)


async def create(
    ctx: Context,
    name: str,
    start_date: date,
    end_date: date,
    access_code: str | None = None,
    questions: Questions = None,
) -> Cohort:
    check_dates(start_date, end_date)
    cohort = await COHORTS.insert(
        ctx.db,
        name=name,
        start_date=start_date,
        end_date=end_date,
        access_code=await free_code(ctx, None, access_code, end_date),
        created_at=ctx.now,
    )
    await _set_questions(ctx, cohort, questions)
    actor = await log.actor(ctx, cohort)
    await actor.record(CohortAction.COHORT_CREATED, cohort)
    return cohort


async def update(
    ctx: Context,
    cohort: Cohort,
    name: str | Absent = ABSENT,
    start_date: date | Absent = ABSENT,
    end_date: date | Absent = ABSENT,
    access_code: str | Absent | None = ABSENT,
    questions: Questions = None,
) -> Cohort:
    actor = await log.actor(ctx, cohort)
    changes = given(name=name, start_date=start_date, end_date=end_date)
    first = changes.get("start_date", cohort.start_date)
    last = changes.get("end_date", cohort.end_date)
    check_dates(first, last)
    if await activity.has_submissions_outside(ctx.db, cohort.id, first, last):
        message = Reason(
            "DATES_EXCLUDE_SUBMISSIONS", "These dates would leave submissions outside the cohort."
        )
        raise UserError(UserErrorCode.WRONG_STATE, message)
    if access_code is not ABSENT or last != cohort.end_date:
        wanted = cohort.access_code if access_code is ABSENT else access_code
        changes["access_code"] = await free_code(ctx, cohort, wanted, last)
    changed = await COHORTS.update(ctx.db, cohort, **changes)
    await _set_questions(ctx, changed, questions)
    await actor.record(CohortAction.COHORT_UPDATED, cohort)
    return changed


async def delete(ctx: Context, cohort: Cohort) -> UUID:
    actor = await log.actor(ctx, cohort)
    await delete_group(ctx, COHORTS, cohort)
    await actor.record(CohortAction.COHORT_DELETED, cohort)
    return cohort.id


def outside_dates(cohort: Cohort, *path: str) -> UserError:
    message = Reason(
        "OUTSIDE_COHORT_DATES",
        "The cohort runs from {startDate} to {endDate}.",
        startDate=cohort.start_date,
        endDate=cohort.end_date,
    )
    return UserError(UserErrorCode.OUT_OF_RANGE, message, *path)


def check_dates(first: date, last: date) -> None:
    if not 0 <= (last - first).days < MOST_DAYS:
        message = Reason(
            "INVALID_COHORT_LENGTH",
            "A cohort lasts from 1 to {most} days, its first and last included.",
            most=MOST_DAYS,
        )
        raise UserError(UserErrorCode.OUT_OF_RANGE, message, "endDate")


async def free_code(ctx: Context, cohort: Cohort | None, wanted: str | None, last: date) -> str:
    """No constraint can say "current", as that depends on the day; a lock does it instead."""
    await lock(ctx.db, "cohort access codes")
    used = await seats.codes_in_use(ctx.db, None if cohort is None else cohort.id)
    today = ctx.services.clock.today()
    current = {code for code, ends in used.items() if ends >= today}
    if wanted is not None:
        if wanted in current and last >= today:
            raise UserError(
                UserErrorCode.TAKEN,
                Reason("ACCESS_CODE_TAKEN", "A current cohort has this code."),
                "accessCode",
            )
        return wanted
    codes = {f"{number:04}" for number in range(10_000)}
    codes -= set() if cohort is None else {cohort.access_code}
    # An ended cohort's people can sign in for as long as its code is not given out again.
    if free := codes - used.keys() or codes - current:
        return secrets.choice(list(free))
    raise UserError(
        UserErrorCode.LIMIT_REACHED,
        Reason("NO_FREE_CODE", "Every access code is in use."),
        "accessCode",
    )


async def _set_questions(ctx: Context, cohort: Cohort, questions: Questions) -> None:
    if texts := by_day(cohort, questions):
        await seats.set_questions(ctx.db, cohort.id, texts)


def by_day(cohort: Cohort, questions: Questions) -> dict[date, str | None]:
    texts: dict[date, str | None] = {}
    for index, question in enumerate(questions or ()):
        day, path = question["date"], ("questions", str(index), "date")
        if not cohort.runs_on(day):
            raise outside_dates(cohort, *path)
        if day in texts:
            raise UserError(
                UserErrorCode.INVALID,
                Reason("DUPLICATE_DAILY_QUESTION", "This day has two questions."),
                *path,
            )
        texts[day] = question.get("text")
    return texts
