"""Deleting an account: by its holder, or by an admin."""

from collections.abc import Sequence
from datetime import datetime

from core.errors import Reason, UserError, UserErrorCode
from datasources.accounts.tables import USERS, User
from datasources.admin.tables import AdminAction
from permissions.viewer import Viewer
from resolvers.accounts.profile import locked_self, own_rows
from resolvers.admin import audit, erasing, personal
from resolvers.admin.users import require_not_deleted
from resolvers.context import Context


async def delete_own(ctx: Context, user: User) -> bool:
    """Returns False where it can only ask an admin."""
    require_not_deleted(user)
    if ctx.viewer.scope_id and not await _proves_identity(ctx, user):
        await USERS.update(
            ctx.db, user, deletion_requested_at=user.deletion_requested_at or ctx.now
        )
        return False
    await erasing.erase(ctx, user)
    if user.role:
        await audit.record(ctx, AdminAction.USER_DELETED, user, changes={"role": (user.role, None)})
    return True


async def delete_user(ctx: Context, user: User, reason: str) -> User:
    require_not_deleted(user)
    deleted = await erasing.erase(ctx, user)
    changes = audit.differences(user, deleted, "status", "role")
    await audit.record(ctx, AdminAction.USER_DELETED, user, changes=changes, reason=reason)
    return deleted


async def requested_at(ctx: Context, viewers: Sequence[Viewer]) -> list[datetime | None]:
    return [user.deletion_requested_at for user in await own_rows(ctx, viewers)]


async def cancel_request(ctx: Context) -> None:
    await USERS.update(ctx.db, await locked_self(ctx), deletion_requested_at=None)


async def decline_request(ctx: Context, user: User, reason: str) -> User:
    if user.deletion_requested_at is None:
        raise UserError(
            UserErrorCode.WRONG_STATE,
            Reason("DELETION_NOT_REQUESTED", "This user has not asked for it."),
            "userId",
        )
    changed = await USERS.update(ctx.db, user, deletion_requested_at=None)
    await audit.record(ctx, AdminAction.DELETION_DECLINED, user, reason=reason)
    return changed


async def _proves_identity(ctx: Context, user: User) -> bool:
    checks = [one.sole_holder for one in personal.all_areas(ctx.services.areas) if one.sole_holder]
    return any([await check(ctx, user.id) for check in checks])
