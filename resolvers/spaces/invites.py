"""Invite codes."""

import hmac

from core import codes
from core.errors import Reason, UserError, UserErrorCode, not_found
from datasources.spaces import queries
from datasources.spaces.tables import AREA, SPACES, Space, SpaceAction
from resolvers.context import Context

_LENGTH = 16  # 78 bits: too many to guess.


def new_code() -> str:
    return codes.new_code(_LENGTH)


def shown_code(space: Space) -> str:
    return codes.shown(space.invite_code)


def require_invite(space: Space, code: str | None) -> None:
    if space.invite_only and not hmac.compare_digest(
        codes.typed(code or "").encode(), space.invite_code.encode()
    ):
        message = Reason("INVITE_REQUIRED", "This space needs its current invite code.")
        raise UserError(UserErrorCode.INVITE_REQUIRED, message, "inviteCode")


async def invited_space(ctx: Context, code: str) -> Space:
    space = await queries.by_invite_code(ctx.db, codes.typed(code))
    if space is None:
        raise not_found()
    return space


async def rotate(ctx: Context, space: Space) -> Space:
    await ctx.audit(AREA, space.id, SpaceAction.INVITE_CODE_ROTATED)
    return await SPACES.update(ctx.db, space, invite_code=new_code())
