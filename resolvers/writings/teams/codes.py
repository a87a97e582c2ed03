"""Reserving team codes, and finding a team by one."""

from contextlib import suppress
from datetime import datetime, timedelta
from uuid import UUID

from core.errors import ApiError, Reason, UserError, UserErrorCode, unavailable
from datasources.rates import Rate
from datasources.writings import codes
from datasources.writings.language.codes import TeamCodeLanguage, code_key, new_team_code
from datasources.writings.tables.teams import Team
from datasources.writings.teams import team_by_code
from resolvers.context import Context

HELD_FOR = timedelta(minutes=5)
WRONG_CODES = Rate("wrong-team-code", 60, 600, durable=True)
_DRAWS = 20


async def reserve(ctx: Context, language: TeamCodeLanguage) -> tuple[str, datetime]:
    return await reserve_for(ctx, ctx.user_id, language)


async def reserve_for(
    ctx: Context, user_id: UUID, language: TeamCodeLanguage
) -> tuple[str, datetime]:
    until = ctx.now + HELD_FOR
    for _ in range(_DRAWS):
        code = new_team_code(language)
        if await codes.reserve(ctx.db, code, user_id, ctx.now, until):
            return code, until
    raise unavailable(Reason("NO_FREE_CODE", "No free code was found. Try another language."))


async def take(ctx: Context, reserved: str | None, language: TeamCodeLanguage) -> str:
    """A code that the viewer holds: the one they name, or a new one."""
    if reserved is None:
        code, _ = await reserve(ctx, language)
    elif held := await codes.reserved(ctx.db, reserved, ctx.user_id, ctx.now):
        code = held
    else:
        # The same answer whoever has the code, so that this cannot be used to find teams.
        message = Reason(
            "CODE_NOT_RESERVED",
            "You do not hold this code, or your 5 minutes have passed. Reserve another.",
        )
        raise UserError(UserErrorCode.EXPIRED, message, "code")
    with suppress(ApiError):  # The teacher is often behind the same address as the class.
        await codes.remember(ctx.services.store, _pair(ctx, code))
    return code


async def find_team(ctx: Context, typed: str) -> Team | None:
    """Counts wrong codes by address.

    A code that has worked from an address is no guess there. One child's wrong codes therefore
    never lock out the class, while a guesser past the limit learns nothing new.
    """
    store, rates, address = ctx.services.store, ctx.services.rates, str(ctx.client.address)
    known = await codes.is_remembered(store, _pair(ctx, typed))
    if not known:
        await rates.spend(WRONG_CODES, address)
    team = await team_by_code(ctx.db, code_key(typed))
    if team is None or not team.is_active:
        return None
    if not known:
        await rates.refund(WRONG_CODES, address)
    await codes.remember(store, _pair(ctx, typed))
    return team


def _pair(ctx: Context, code: str) -> bytes:
    return ctx.services.keys.digest("team code", str(ctx.client.address), code_key(code))
