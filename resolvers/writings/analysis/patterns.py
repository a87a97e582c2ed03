"""Patterns over the writings that the viewer may read, cached by the hash of their texts."""

import asyncio
from collections.abc import Sequence

from datasources.writings import patterns
from datasources.writings.language.patterns import Patterns, find_patterns
from datasources.writings.patterns import Selection
from datasources.writings.tables.teams import Student, Team
from permissions.writings.rules import WritingRule
from resolvers.context import Context


async def of_students(ctx: Context, students: Sequence[Student]) -> list[Patterns]:
    pairs = zip(students, await ctx.verdicts(WritingRule.STUDENT_SELF, students), strict=True)
    return await _of(ctx, [Selection(s.home_id, s.id, denial is not None) for s, denial in pairs])


async def of_teams(ctx: Context, teams: Sequence[Team]) -> list[Patterns]:
    return await _of(ctx, [Selection(team.id, None, True) for team in teams])


async def _of(ctx: Context, selections: list[Selection]) -> list[Patterns]:
    store = ctx.services.store
    hashes = await ctx.reads.many(patterns.content_hashes, selections)
    kept = await asyncio.gather(*(patterns.cached(store, one) for one in hashes))
    missing = [one for one, value in zip(selections, kept, strict=True) if value is None]
    made = [
        find_patterns(rows, ctx.now) for rows in await ctx.reads.many(patterns.analyses, missing)
    ]
    # Under the hash of what was really read, which a save may have changed since the first look.
    await asyncio.gather(
        *(patterns.cache(store, p.content_hash, p.model_dump_json()) for p in made)
    )
    fresh = iter(made)
    return [next(fresh) if value is None else Patterns.model_validate_json(value) for value in kept]
