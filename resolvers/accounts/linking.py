"""More ways in to one account. The caller must prove both sides, and accounts never merge."""

from collections.abc import Sequence
from datetime import timedelta

from core.errors import Reason, UserError, UserErrorCode, unauthenticated
from datasources.accounts import queries
from datasources.accounts.tables import IDENTITIES, TOKENS, Identity
from datasources.oidc.providers import Claims
from permissions.viewer import Viewer
from resolvers.accounts import sign_in
from resolvers.accounts.profile import locked_self
from resolvers.context import Context


async def provider_names(ctx: Context, viewers: Sequence[Viewer]) -> list[list[str]]:
    held = await ctx.reads.many(queries.identities_of, [viewer.user_id for viewer in viewers])
    return [list(_by_provider(ctx, identities)) for identities in held]


async def link(ctx: Context, id_token: str | None = None, code: str | None = None) -> Viewer:
    claims = await _proof(ctx, id_token, code)
    identities = await _own_identities(ctx)
    await queries.lock_identity(ctx.db, claims.issuer, claims.subject)
    if holder := await queries.user_by_identity(ctx.db, claims.issuer, claims.subject):
        if holder.id == ctx.user_id:
            return ctx.viewer
        reason = Reason("IDENTITY_TAKEN", "That sign-in already belongs to another account.")
        raise UserError(UserErrorCode.TAKEN, reason)
    if any(identity.issuer == claims.issuer for identity in identities):
        reason = Reason("PROVIDER_ALREADY_LINKED", "This account has a sign-in from that provider.")
        raise UserError(UserErrorCode.ALREADY_DONE, reason)
    await IDENTITIES.insert(
        ctx.db, issuer=claims.issuer, subject=claims.subject, user_id=ctx.user_id
    )
    return ctx.viewer


async def unlink(ctx: Context, provider: str) -> Viewer:
    linked = _by_provider(ctx, await _own_identities(ctx))
    if (identity := linked.get(provider)) is None:
        reason = Reason("PROVIDER_NOT_LINKED", "That provider is not linked to this account.")
        raise UserError(UserErrorCode.NOT_FOUND, reason, "provider")
    if len(linked) == 1:
        reason = Reason("LAST_PROVIDER", "Link another provider first, or you could not sign in.")
        raise UserError(UserErrorCode.WRONG_STATE, reason, "provider")
    # With this lock, a sign-in that is under way ends before the tokens are revoked.
    await queries.lock_identity(ctx.db, identity.issuer, identity.subject)
    await IDENTITIES.delete(ctx.db, identity.id)
    await queries.revoke_tokens(ctx.db, ctx.user_id, but=ctx.viewer.token_id)
    return ctx.viewer


async def _proof(ctx: Context, id_token: str | None, code: str | None) -> Claims:
    if id_token and not code:
        claims = await ctx.services.providers.verify(id_token.strip())
    elif code and not id_token:
        claims = await sign_in.take_code(ctx, code)
    else:
        reason = Reason("ID_TOKEN_OR_CODE", "Give either an ID token or a sign-in code.")
        raise UserError(UserErrorCode.INVALID, reason)
    if claims.anonymous:
        reason = Reason("ANONYMOUS_IDENTITY", "An anonymous sign-in cannot be linked.")
        raise UserError(UserErrorCode.INVALID, reason)
    return claims


async def _own_identities(ctx: Context) -> list[Identity]:
    """Locks the account. Only a recent sign-in passes, and a renewal is not one.

    Otherwise whoever found a token, or a device left signed in, could keep the account for good.
    """
    await locked_self(ctx)
    assert ctx.viewer.token_id
    token = await ctx.reads.one(TOKENS.by_id, ctx.viewer.token_id)
    if token is None:  # It was revoked while this waited for the lock.
        raise unauthenticated()
    minutes = ctx.services.settings.recent_sign_in_minutes
    if token.created_at + timedelta(minutes=minutes) <= ctx.now:
        reason = Reason(
            "RECENT_SIGN_IN_REQUIRED",
            "Sign in again, then do this within {minutes:,} minutes.",
            minutes=minutes,
        )
        raise UserError(UserErrorCode.EXPIRED, reason)
    return await ctx.reads.one(queries.identities_of, ctx.user_id)


def _by_provider(ctx: Context, identities: Sequence[Identity]) -> dict[str, Identity]:
    """Leaves out those whose provider is no longer configured, as they open nothing."""
    held = {identity.issuer: identity for identity in identities}
    providers = ctx.services.settings.oidc_providers
    return {one.name: held[one.issuer] for one in providers if one.issuer in held}
