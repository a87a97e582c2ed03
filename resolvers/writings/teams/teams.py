"""Making, changing and deleting a team."""

from collections import Counter
from collections.abc import Sequence
from typing import Any
from uuid import UUID

from core.errors import Reason, UserError, UserErrorCode
from datasources.writings import codes as held_codes
from datasources.writings import teams as queries
from datasources.writings.language.codes import TeamCodeLanguage, name_key
from datasources.writings.tables.teams import (
    AREA,
    TEAMS,
    Team,
    TeamAction,
    TeamSecurityMode,
)
from resolvers.accounts.profile import locked_self
from resolvers.context import Context
from resolvers.deleting import delete_group
from resolvers.writings.teams import codes


async def are_own(ctx: Context, teams: Sequence[Team]) -> list[bool]:
    return [team.owner_id == ctx.viewer.user_id for team in teams]


async def create(
    ctx: Context,
    name: str,
    security_mode: TeamSecurityMode,
    code: str | None = None,
    language: TeamCodeLanguage = TeamCodeLanguage.KO,
    share_with_classmates: bool = False,
) -> Team:
    owner = await locked_self(ctx)
    team = await TEAMS.insert(
        ctx.db,
        owner_id=owner.id,
        name=name,
        code=await codes.take(ctx, code, language),
        security_mode=security_mode,
        share_with_classmates=share_with_classmates,
        created_at=ctx.now,
    )
    await held_codes.assign(ctx.db, team.code, team.id)
    await ctx.audit(AREA, team.id, TeamAction.TEAM_CREATED)
    return team


async def update(ctx: Context, team: Team, **changes: Any) -> Team:
    mode = changes.get("security_mode", team.security_mode)
    if mode is not team.security_mode:
        if team.security_mode is TeamSecurityMode.OPEN:
            await _require_different_names(ctx, team)
        if mode is TeamSecurityMode.NORMAL:
            # Whoever got in by a name alone must now show a PIN.
            await queries.sign_out_team(ctx.db, team.id)
    if changes:
        await ctx.audit(AREA, team.id, TeamAction.TEAM_UPDATED)
    return await TEAMS.update(ctx.db, team, **changes)


async def _require_different_names(ctx: Context, team: Team) -> None:
    names = (await queries.roster(ctx.db, team.id)).values()
    uses = Counter(map(name_key, names))
    if shared := sorted({name for name in names if uses[name_key(name)] > 1}):
        message = Reason(
            "STUDENTS_SHARE_NAMES",
            "Rename or remove students who share a name first: {names}.",
            names=", ".join(shared[:10]),
        )
        raise UserError(UserErrorCode.TAKEN, message, "securityMode")


async def change_code(
    ctx: Context, team: Team, language: TeamCodeLanguage, code: str | None = None
) -> Team:
    code = await codes.take(ctx, code, language)
    await held_codes.assign(ctx.db, code, team.id)
    await ctx.audit(AREA, team.id, TeamAction.CODE_CHANGED)
    return await TEAMS.update(ctx.db, team, code=code)


async def delete(ctx: Context, team: Team) -> UUID:
    await ctx.audit(AREA, team.id, TeamAction.TEAM_DELETED)
    await delete_group(ctx, TEAMS, team)
    return team.id
