"""Making and redeeming gift codes."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any
from uuid import UUID

from core import codes
from core.errors import Reason, UserError, UserErrorCode
from datasources.listing import Items
from datasources.memberships import gift_codes, queries
from datasources.memberships.tables import GIFT_CODES, BillingAction, GiftCode, Membership
from datasources.rates import Rate
from resolvers.accounts.profile import locked_self
from resolvers.admin import audit
from resolvers.context import Context
from resolvers.memberships import ledger
from resolvers.memberships.adjusting import require_future

_LENGTH = 12  # 58 bits.
# The directive limits each account. This limits many accounts at one address.
_GUESSES = Rate("gift code guesses", 60, fail_closed=True)


async def create_many(
    ctx: Context,
    count: int,
    duration_days: int,
    max_redemptions: int,
    expires_at: datetime | None = None,
    label: str | None = None,
) -> list[GiftCode]:
    require_future(ctx, expires_at, "expiresAt")
    texts = [codes.new_code(_LENGTH) for _ in range(count)]
    made = await gift_codes.add(
        ctx.db, texts, label, duration_days, max_redemptions, expires_at, ctx.now
    )
    terms = {
        "count": count,
        "durationDays": duration_days,
        "maxRedemptions": max_redemptions,
        "expiresAt": expires_at,
    }
    changes = {name: (None, value) for name, value in terms.items() if value}
    target = made[0] if count == 1 else None
    await audit.record(ctx, BillingAction.GIFT_CODES_CREATED, target, changes=changes)
    return made


async def create(ctx: Context, **terms: Any) -> GiftCode:
    return (await create_many(ctx, 1, **terms))[0]


async def set_disabled(
    ctx: Context, gift_code: GiftCode, disabled: bool, reason: str | None = None
) -> GiftCode:
    after = await GIFT_CODES.update(ctx.db, gift_code, disabled=disabled)
    if changes := audit.differences(gift_code, after, "disabled"):
        action = BillingAction.GIFT_CODE_CHANGED
        await audit.record(ctx, action, after, changes=changes, reason=reason)
    return after


async def search(
    ctx: Context, roots: Sequence[object], label: str | None = None, code: str | None = None
) -> list[Items]:
    return [gift_codes.ALL.of(label, code and codes.typed(code))] * len(roots)


def cause_of(gift: GiftCode, user_id: UUID) -> str:
    return f"code {gift.id} {user_id}"


async def redeem(ctx: Context, code: str) -> Membership | None:
    address = ctx.client.address or ""
    await ctx.services.rates.spend(_GUESSES, address)
    await locked_self(ctx)
    gift = await gift_codes.locked(ctx.db, codes.typed(code))
    if gift is None:
        raise UserError(
            UserErrorCode.NOT_FOUND, Reason("GIFT_CODE_NOT_FOUND", "There is no such code."), "code"
        )
    await ctx.services.rates.refund(_GUESSES, address)
    cause = cause_of(gift, ctx.user_id)
    if await queries.has_entry(ctx.db, cause):
        raise UserError(
            UserErrorCode.ALREADY_DONE,
            Reason("GIFT_CODE_ALREADY_USED", "You have used this code."),
            "code",
        )
    if gift.disabled:
        raise UserError(
            UserErrorCode.WRONG_STATE,
            Reason("GIFT_CODE_DISABLED", "This code has been disabled."),
            "code",
        )
    if gift.expires_at and gift.expires_at <= ctx.now:
        raise UserError(
            UserErrorCode.EXPIRED, Reason("GIFT_CODE_EXPIRED", "This code has expired."), "code"
        )
    if gift.redemption_count >= gift.max_redemptions:
        raise UserError(
            UserErrorCode.LIMIT_REACHED,
            Reason("GIFT_CODE_USED_UP", "This code has been used up."),
            "code",
        )
    await GIFT_CODES.update(ctx.db, gift, redemption_count=gift.redemption_count + 1)
    return await ledger.grant_days(ctx, ctx.user_id, gift.duration_days, code=cause)
