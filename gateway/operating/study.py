"""What the study commands do once they have a database."""

import sys
from collections.abc import AsyncIterator, Sequence
from uuid import UUID

import orjson
import typer

from core.errors import SetupError
from core.ids import global_id, key_of
from datasources.accounts.tables import USERS
from datasources.services import Services
from datasources.study.catalogue import data_set
from datasources.study.words.entry import Entry, MeaningLanguage
from resolvers.context import Context, as_operator
from resolvers.study.catalogue import importing
from resolvers.study.stats.recompute import learner_ids, recompute_if_drifted


async def import_data_set(services: Services) -> None:
    entries = data_set.entries()
    async with as_operator(services) as ctx:
        plan = importing.plan_data_set(await importing.lock_catalogue(ctx), entries)
        await _write(ctx, plan)
    _report(plan)
    print(data_set.CREDIT)


async def import_list(
    services: Services, entries: Sequence[Entry], language: MeaningLanguage | None, dry_run: bool
) -> None:
    async with as_operator(services) as ctx:
        plan = importing.plan_list(await importing.lock_catalogue(ctx), entries, language)
        if not dry_run:
            await _write(ctx, plan)
    _report(plan)
    print(f"The meanings are {plan.language}." + " Nothing was stored." * dry_run)


async def recompute_stats(services: Services, user_id: str | None, dry_run: bool) -> int:
    """Returns how many learners had drifted. Each has a transaction of their own."""
    checked = drifted = 0
    async for key in _just(key_of("User", user_id)) if user_id else learner_ids(services.database):
        async with as_operator(services) as ctx:
            user = await ctx.reads.one(USERS.by_id, key)
            if user is None:
                raise SetupError(f"there is no user {user_id}")
            drift = await recompute_if_drifted(ctx, user, dry_run)
        for one in drift:
            print(orjson.dumps({"user": global_id("User", key)} | one._asdict()).decode())
        checked, drifted = checked + 1, drifted + bool(drift)
    verb = "wrong" if dry_run else "corrected"
    print(f"Learners checked: {checked:,}; {verb}: {drifted:,}.", file=sys.stderr)
    return drifted


async def _just(key: UUID) -> AsyncIterator[UUID]:
    yield key


async def _write(ctx: Context, plan: importing.Plan) -> None:
    if plan.writes:
        bar = typer.progressbar(plan.writes, label="Importing", show_pos=True, file=sys.stderr)
        with bar:
            await importing.write(ctx, plan, bar.update)
    await importing.record(ctx, plan)


def _report(plan: importing.Plan) -> None:
    print(f"{plan.new_count:,} new, {plan.updated_count:,} updated,", end=" ")
    print(f"{plan.unchanged_count:,} unchanged.")
    if plan.other_level_count:
        print(f"{plan.other_level_count:,} are in the catalogue at another level, and keep it.")
