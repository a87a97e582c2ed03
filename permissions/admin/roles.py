"""What each platform role may do, and to whom."""

from core.errors import forbidden
from datasources.accounts.tables import PlatformRole, User
from permissions.admin.rules import AdminRule
from permissions.rule import Checks, Verdict, at_once
from permissions.viewer import Viewer

RANK = {None: 0, PlatformRole.MODERATOR: 1, PlatformRole.ADMIN: 2, PlatformRole.SUPER_ADMIN: 3}


def admin_above(viewer: Viewer, user: User) -> Verdict:
    if not viewer.admin:
        return forbidden("Only an admin may do this.")
    higher = RANK[viewer.role] > RANK[user.role]
    return None if higher else forbidden("You can act only on someone with a lower role.")


CHECKS: Checks = {AdminRule.ADMIN_ABOVE_USER: at_once(admin_above, User)}
