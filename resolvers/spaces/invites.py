"""Invite codes."""

import hmac
import re
import secrets
import unicodedata

from core.errors import UserError, UserErrorCode, not_found
from datasources.spaces import queries
from datasources.spaces.tables import AREA, SPACES, Space, SpaceAction
from resolvers.context import Context

# No 0, 1, I, L, O or U, which are misread. Sixteen of these are 78 bits: too many to guess.
_LETTERS = "23456789ABCDEFGHJKMNPQRSTVWXYZ"
_LENGTH = 16


def new_code() -> str:
    return "".join(secrets.choice(_LETTERS) for _ in range(_LENGTH))


def shown_code(space: Space) -> str:
    return "-".join(re.findall("....", space.invite_code))


def require_invite(space: Space, code: str | None) -> None:
    if space.invite_only and not hmac.compare_digest(
        _typed(code or "").encode(), space.invite_code.encode()
    ):
        message = "This space needs its current invite code."
        raise UserError(UserErrorCode.INVITE_REQUIRED, message, "inviteCode")


async def invited_space(ctx: Context, code: str) -> Space:
    space = await queries.by_invite_code(ctx.db, _typed(code))
    if space is None:
        raise not_found()
    return space


async def rotate(ctx: Context, space: Space) -> Space:
    await ctx.audit(AREA, space.id, SpaceAction.INVITE_CODE_ROTATED)
    return await SPACES.update(ctx.db, space, invite_code=new_code())


def _typed(code: str) -> str:
    return re.sub(r"[\s\u2010-\u2015-]", "", unicodedata.normalize("NFKC", code)).upper()
