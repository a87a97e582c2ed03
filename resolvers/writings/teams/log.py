"""The record of an owner's acts. It holds ids only, as nothing can be erased from it."""

from collections.abc import Sequence
from uuid import UUID

from datasources.listing import Items
from datasources.writings.listings import TEAM_LOG
from datasources.writings.tables.teams import AREA, Team, TeamAction
from resolvers.context import Context


async def record(
    ctx: Context, action: TeamAction, team_id: UUID, student_id: UUID | None = None
) -> None:
    await ctx.audit(AREA, team_id, action, student_id)


async def entries(ctx: Context, teams: Sequence[Team]) -> list[Items]:
    return [TEAM_LOG.of(team.id) for team in teams]
