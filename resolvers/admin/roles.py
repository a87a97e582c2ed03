"""Giving and taking platform roles."""

from collections.abc import Sequence
from typing import NamedTuple

from core.absent import ABSENT, Absent
from core.errors import Reason, UserError, UserErrorCode, forbidden
from datasources.accounts.tables import USERS, AccountStatus, PlatformRole, User, UserKind
from datasources.admin.tables import AdminAction
from datasources.admin.users import active_super_admins
from datasources.database import lock
from permissions.admin.roles import PERMISSIONS, PlatformPermission
from permissions.viewer import Viewer
from resolvers.admin import audit
from resolvers.context import Context


class RolePermissions(NamedTuple):
    role: PlatformRole
    permissions: list[PlatformPermission]


async def all_roles(ctx: Context) -> list[RolePermissions]:
    return [RolePermissions(role, PERMISSIONS[role]) for role in PlatformRole]


def permissions(holder: Viewer | User) -> list[PlatformPermission]:
    return PERMISSIONS[holder.role]


async def assign(
    ctx: Context, user: User, reason: str, role: PlatformRole | Absent | None = ABSENT
) -> User:
    if role is ABSENT:
        raise UserError(
            UserErrorCode.REQUIRED,
            Reason("ROLE_REQUIRED", "Give a role, or null to take it away."),
            "role",
        )
    if role is user.role:
        return user
    if role and user.kind is not UserKind.ACCOUNT:
        message = Reason(
            "TARGET_NEEDS_FULL_ACCOUNT", "Only a full account can have a platform role."
        )
        raise UserError(UserErrorCode.FULL_ACCOUNT_REQUIRED, message, "userId")
    if role and user.status is not AccountStatus.ACTIVE:
        deleted = user.status is AccountStatus.DELETED
        message = (
            Reason("ACCOUNT_DELETED", "This user is deleted.")
            if deleted
            else Reason("ACCOUNT_SUSPENDED", "This user is suspended.")
        )
        raise UserError(UserErrorCode.WRONG_STATE, message, "userId")
    supers = await _locked_super_admins(ctx)
    if ctx.user_id not in [one.id for one in supers]:
        raise forbidden(Reason("SUPER_ADMIN_ONLY", "You are no longer a super admin."))
    _require_another(supers, user)
    changed = await USERS.update(ctx.db, user, role=role)
    changes = {"role": (user.role, role)}
    await audit.record(ctx, AdminAction.PLATFORM_ROLE_SET, user, changes=changes, reason=reason)
    return changed


async def require_successor(ctx: Context, user: User) -> None:
    """Refuses to let the last super admin go."""
    if user.role is PlatformRole.SUPER_ADMIN:
        _require_another(await _locked_super_admins(ctx), user)


async def _locked_super_admins(ctx: Context) -> list[User]:
    # Without one lock for all, two super admins could each remove the other.
    await lock(ctx.db, "super admins")
    return await active_super_admins(ctx.db)


def _require_another(supers: Sequence[User], user: User) -> None:
    if [one.id for one in supers] == [user.id]:
        message = Reason(
            "LAST_SUPER_ADMIN", "This is the last super admin. Give the role to someone else first."
        )
        raise UserError(UserErrorCode.WRONG_STATE, message, "userId")
