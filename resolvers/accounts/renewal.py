"""Swapping a token for a new one. The row stays, so whatever deletes it ends the whole chain."""

from base64 import urlsafe_b64encode
from datetime import datetime, timedelta

from core.errors import Reason, UserError, UserErrorCode, unauthenticated
from core.keys import Keys
from datasources.accounts import queries
from datasources.accounts.tables import REPLACED_TOKENS, TOKENS, AccessToken
from permissions.viewer import token_digest
from resolvers.accounts.tokens import TOKEN_PREFIX, expiry
from resolvers.context import Context

OVERLAP = timedelta(minutes=1)


async def renew(ctx: Context) -> tuple[str, datetime]:
    assert ctx.viewer.token_id
    assert ctx.token
    row = await queries.locked_token(ctx.db, ctx.viewer.token_id)
    if row is None:
        raise unauthenticated(Reason("INVALID_TOKEN", "The token is unknown, expired or revoked."))
    if token_digest(ctx.token) != row.digest:
        return await _newest(ctx, row, ctx.token), row.expires_at
    if row.expires_at >= (end := row.created_at + _total_lifetime(ctx)):
        raise UserError(
            UserErrorCode.LIMIT_REACHED,
            Reason(
                "TOKEN_NOT_RENEWABLE",
                "This sign-in cannot be made to last longer. Sign in again before it expires.",
            ),
        )
    token = _successor(ctx.services.keys, ctx.token)
    await queries.drop_replaced_tokens(ctx.db, row.id, ctx.now)
    await REPLACED_TOKENS.insert(
        ctx.db,
        token_id=row.id,
        digest=row.digest,
        expires_at=min(row.expires_at, ctx.now + OVERLAP),
    )
    row = await TOKENS.update(
        ctx.db,
        row,
        digest=token_digest(token),
        renewed_at=ctx.now,
        expires_at=min(expiry(ctx), end),
    )
    return token, row.expires_at


def _total_lifetime(ctx: Context) -> timedelta:
    return timedelta(days=ctx.services.settings.sign_in_lifetime_days)


async def _newest(ctx: Context, row: AccessToken, token: str) -> str:
    """A second tab, or a retry, gets the token that the first renewal made. No chain forks."""
    overlapping = await queries.overlapping_digests(ctx.db, row.id, ctx.now)
    # A socket outlives the token that opened it, but must not turn that token into a new one.
    if token_digest(token) in overlapping:
        for _ in overlapping:
            token = _successor(ctx.services.keys, token)
            if token_digest(token) == row.digest:
                return token
    raise unauthenticated(
        Reason("TOKEN_REPLACED", "This token has been replaced. Use the one that replaced it.")
    )


def _successor(keys: Keys, token: str) -> str:
    """It takes the token itself and the server's secret, so nothing stored gives it away."""
    secret = keys.digest("token renewal", token)
    return TOKEN_PREFIX + urlsafe_b64encode(secret).rstrip(b"=").decode()
