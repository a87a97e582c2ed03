"""Issuing, listing and revoking tokens."""

import secrets
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple
from uuid import UUID

from core.errors import Reason, forbidden
from datasources.accounts.tables import TOKENS, AccessToken, AccountStatus, User
from permissions.viewer import token_digest
from resolvers.context import Context

TOKEN_PREFIX = "moim_"
_TOKEN_DAYS = 14


class SignedIn(NamedTuple):
    token: str
    expires_at: datetime
    user: User


def expiry(ctx: Context) -> datetime:
    """When a token that is made now stops working."""
    return ctx.now + timedelta(days=min(_TOKEN_DAYS, ctx.services.settings.sign_in_lifetime_days))


async def issue(
    ctx: Context, user: User, *, label: str | None = None, scope_id: UUID | None = None
) -> SignedIn:
    if user.status is not AccountStatus.ACTIVE:
        deleted = user.status is AccountStatus.DELETED
        message = (
            Reason("ACCOUNT_DELETED", "This account is deleted.")
            if deleted
            else Reason("ACCOUNT_SUSPENDED", "This account is suspended.")
        )
        raise forbidden(message, status=user.status)
    token = TOKEN_PREFIX + secrets.token_urlsafe(32)
    row = await TOKENS.insert(
        ctx.db,
        user_id=user.id,
        digest=token_digest(token),
        label=label,
        scope_id=scope_id,
        created_at=ctx.now,
        expires_at=expiry(ctx),
    )
    return SignedIn(token, row.expires_at, user)


async def are_current(ctx: Context, tokens: Sequence[AccessToken]) -> list[bool]:
    return [token.id == ctx.viewer.token_id for token in tokens]


async def sign_out(ctx: Context) -> None:
    assert ctx.viewer.token_id
    await TOKENS.delete(ctx.db, ctx.viewer.token_id)


async def revoke(ctx: Context, token: AccessToken) -> UUID:
    await TOKENS.delete(ctx.db, token.id)
    return token.id
