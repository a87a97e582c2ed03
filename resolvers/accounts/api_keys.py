"""API keys, with which a PREMIUM customer's servers run their spaces."""

import secrets
from uuid import UUID

from core.errors import ApiError, Code, Reason, UserError, UserErrorCode
from datasources.accounts.queries import OWN_API_KEYS
from datasources.accounts.tables import API_KEYS, ApiKey, PlanTier
from permissions.viewer import API_KEY_PREFIX, token_digest
from resolvers import paging
from resolvers.accounts.profile import locked_self
from resolvers.context import Context

MOST_KEYS = 20


async def create(ctx: Context, label: str) -> tuple[ApiKey, str]:
    user = await locked_self(ctx)
    if user.plan_at(ctx.now) is not PlanTier.PREMIUM:
        raise ApiError(
            Code.PLAN_REQUIRED, Reason("API_KEYS_NEED_PREMIUM", "API keys need the PREMIUM plan.")
        )
    (held,) = await paging.counts(ctx, [OWN_API_KEYS.of(user.id)])
    if held >= MOST_KEYS:
        raise UserError(
            UserErrorCode.LIMIT_REACHED,
            Reason("TOO_MANY_API_KEYS", "You have {most} keys. Revoke one.", most=MOST_KEYS),
        )
    secret = API_KEY_PREFIX + secrets.token_urlsafe(32)
    key = await API_KEYS.insert(
        ctx.db,
        user_id=user.id,
        digest=token_digest(secret),
        label=label,
        last_four=secret[-4:],
        created_at=ctx.now,
    )
    return key, secret


async def revoke(ctx: Context, api_key: ApiKey) -> UUID:
    await API_KEYS.delete(ctx.db, api_key.id)
    return api_key.id
