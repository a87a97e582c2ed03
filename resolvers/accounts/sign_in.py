"""From a provider's word to a Moim token."""

import secrets
from dataclasses import asdict

import orjson

from core.errors import Reason, UserError, unauthenticated
from core.text import clean, email_address, fit_line
from datasources.accounts import queries
from datasources.accounts.tables import IDENTITIES, NAME_LENGTH, USERS, User, UserKind
from datasources.oidc.providers import Claims
from resolvers.accounts.profile import EMAIL_LENGTH
from resolvers.accounts.tokens import SignedIn, issue
from resolvers.context import Context

_CODE_SECONDS = 60
NO_NAME = "Anonymous"


async def with_id_token(ctx: Context, id_token: str, label: str | None = None) -> SignedIn:
    claims = await ctx.services.providers.verify(id_token.strip())
    return await issue(ctx, await _account(ctx, claims), label=label)


async def offer_code(ctx: Context, claims: Claims) -> str:
    """A one-time code for the browser flow, so that no token passes through a URL."""
    code = secrets.token_urlsafe(32)
    keys = ctx.services.keys.derive("sign-in code", code)
    expires = ctx.services.clock.millis() + _CODE_SECONDS * 1000
    sealed = keys.seal("claims", orjson.dumps([expires, asdict(claims)]))
    await ctx.services.store.put(f"sign-in:{keys.digest('name').hex()}", sealed, _CODE_SECONDS)
    return code


async def with_code(ctx: Context, code: str, label: str | None = None) -> SignedIn:
    claims = await take_code(ctx, code)
    return await issue(ctx, await _account(ctx, claims), label=label)


async def take_code(ctx: Context, code: str) -> Claims:
    keys = ctx.services.keys.derive("sign-in code", code)
    sealed = await ctx.services.store.take(f"sign-in:{keys.digest('name').hex()}")
    if data := sealed and keys.open("claims", sealed):
        expires, claims = orjson.loads(data)
        if ctx.services.clock.millis() < expires:
            return Claims(**claims)
    raise unauthenticated(
        Reason("INVALID_SIGN_IN_CODE", "The sign-in code is unknown, used or expired.")
    )


async def provider_names(ctx: Context) -> list[str]:
    return list(ctx.services.providers.by_name)


async def _account(ctx: Context, claims: Claims) -> User:
    await queries.lock_identity(ctx.db, claims.issuer, claims.subject)
    user = await queries.user_by_identity(ctx.db, claims.issuer, claims.subject)
    kind = UserKind.ANONYMOUS if claims.anonymous else UserKind.ACCOUNT
    if user is None:
        user = await USERS.insert(
            ctx.db,
            kind=kind,
            display_name=name_in(claims),
            email=email_in(claims),
            created_at=ctx.now,
        )
        await IDENTITIES.insert(
            ctx.db, issuer=claims.issuer, subject=claims.subject, user_id=user.id
        )
    elif user.kind is not kind:
        if claims.anonymous:
            raise unauthenticated(
                Reason(
                    "ACCOUNT_UPGRADED",
                    "This anonymous user has become a full account. Sign in to it.",
                )
            )
        # Firebase keeps the subject when an anonymous user registers. Their tokens stay behind.
        await queries.revoke_tokens(ctx.db, user.id)
        name = name_in(claims) if user.display_name == NO_NAME else user.display_name
        email = user.email or email_in(claims)
        user = await USERS.update(ctx.db, user, kind=kind, display_name=name, email=email)
    return user


def name_in(claims: Claims) -> str:
    return fit_line(claims.name or "", NAME_LENGTH) or NO_NAME


def email_in(claims: Claims) -> str | None:
    try:
        return clean(claims.email or "", most=EMAIL_LENGTH, form=email_address)
    except UserError:
        return None
