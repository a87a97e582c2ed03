"""Finding, editing and suspending users."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any
from uuid import UUID

from core.absent import ABSENT, Absent, given
from core.errors import ApiError, Reason, UserError, UserErrorCode
from core.ids import key_of
from core.masking import STARS, mask_phone, mask_words
from datasources.accounts.queries import revoke_tokens, user_by_identity
from datasources.accounts.tables import USERS, AccountStatus, PlanTier, PlatformRole, User, UserKind
from datasources.admin import listings, users
from datasources.admin.tables import AdminAction, GroupKind
from datasources.listing import Items
from resolvers.admin import audit
from resolvers.context import Context

# The audit log cannot be erased, so it gets these values only masked.
_MASKS: dict[str, Callable[[Any], str]] = {
    "displayName": mask_words,
    "email": mask_words,
    "phone": mask_phone,
    "photoId": lambda _: STARS,
}


async def search(
    ctx: Context,
    roots: Sequence[None],
    search: str | None = None,
    kind: UserKind | None = None,
    status: AccountStatus | None = None,
    role: PlatformRole | None = None,
    deletion_requested: bool | None = None,
    identity: Mapping[str, str] | None = None,
) -> list[Items]:
    text, user_id = (search or "").strip(), None
    with suppress(ApiError):
        user_id = key_of("User", text)
    digits = re.sub("[^0-9]", "", text) if re.fullmatch(r"[0-9+ ().-]+", text) else ""
    filters = (text or None, digits or None, user_id, kind, status, role, deletion_requested)
    holder_id = await _holder_id(ctx, **identity) if identity else None
    return [listings.ACCOUNTS.of(ctx.user_id, *filters, holder_id) for _ in roots]


async def account(ctx: Context, user: User) -> User:
    return user


async def _holder_id(ctx: Context, provider: str, subject: str) -> UUID:
    """An id that nobody has, if there is no such account."""
    issuers = {one.name: one.issuer for one in ctx.services.settings.oidc_providers}
    issuer = issuers.get(provider)
    holder = await user_by_identity(ctx.db, issuer, subject) if issuer else None
    return holder.id if holder else UUID(int=0)


async def groups(
    ctx: Context,
    roots: Sequence[None],
    search: str | None = None,
    kind: GroupKind | None = None,
    owner: User | None = None,
) -> list[Items]:
    filters = ((search or "").strip() or None, kind, owner.id if owner else None)
    return [listings.ALL_GROUPS.of(ctx.user_id, *filters) for _ in roots]


async def plans(ctx: Context, accounts: Sequence[User]) -> list[PlanTier]:
    return [user.plan_at(ctx.now) for user in accounts]


async def suspension_reasons(ctx: Context, accounts: Sequence[User]) -> list[str | None]:
    ids = [user.id if user.status is AccountStatus.SUSPENDED else None for user in accounts]
    return await ctx.reads.optional(users.suspension_reasons, ids)


async def update(
    ctx: Context,
    user: User,
    reason: str,
    display_name: str | Absent = ABSENT,
    email: str | Absent | None = ABSENT,
    phone: str | Absent | None = ABSENT,
    remove_photo: bool | None = False,
) -> User:
    require_not_deleted(user)
    values = given(display_name=display_name, email=email, phone=phone)
    if remove_photo:
        values["photo_id"] = None
    changed = await USERS.update(ctx.db, user, **values)
    changes = {
        name: (before and _MASKS[name](before), after and _MASKS[name](after))
        for name, (before, after) in audit.differences(user, changed, *values).items()
    }
    if changes:
        await audit.record(ctx, AdminAction.USER_UPDATED, user, changes=changes, reason=reason)
    return changed


async def suspend(ctx: Context, user: User, reason: str) -> User:
    await revoke_tokens(ctx.db, user.id)
    return await _set_status(ctx, user, AccountStatus.SUSPENDED, AdminAction.USER_SUSPENDED, reason)


async def reinstate(ctx: Context, user: User, reason: str) -> User:
    if user.status is AccountStatus.SUSPENDED:
        # A sign-in that raced the suspension may have left a token, which must not wake up now.
        await revoke_tokens(ctx.db, user.id)
    return await _set_status(ctx, user, AccountStatus.ACTIVE, AdminAction.USER_REINSTATED, reason)


def require_not_deleted(user: User) -> None:
    if user.status is AccountStatus.DELETED:
        raise UserError(
            UserErrorCode.WRONG_STATE,
            Reason("ACCOUNT_DELETED", "This account is deleted."),
            "userId",
        )


async def _set_status(
    ctx: Context, user: User, status: AccountStatus, action: AdminAction, reason: str
) -> User:
    require_not_deleted(user)
    if user.status is status:
        return user
    changed = await USERS.update(ctx.db, user, status=status)
    await audit.record(ctx, action, user, changes={"status": (user.status, status)}, reason=reason)
    return changed
