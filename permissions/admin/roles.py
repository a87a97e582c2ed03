"""What each platform role may do, and to whom."""

from core.choice import Choice
from core.errors import Reason, forbidden
from datasources.accounts.tables import PlatformRole, User
from datasources.admin.tables import Report
from permissions.admin.rules import AdminRule
from permissions.rule import Check, Checks, Verdict, at_once
from permissions.viewer import Viewer

RANK = {None: 0, PlatformRole.MODERATOR: 1, PlatformRole.ADMIN: 2, PlatformRole.SUPER_ADMIN: 3}


class PlatformPermission(Choice):
    """Something that a platform role may do."""

    USERS_READ = "USERS_READ", "`users.read`: search accounts and see their contact details."
    USERS_WRITE = "USERS_WRITE", "`users.write`: edit, suspend and delete users of a lower role."
    CONTENT_READ = "CONTENT_READ", "`content.read`: list spaces and guides with their owners."
    CONTENT_WRITE = "CONTENT_WRITE", "`content.write`: remove content, and manage the shared kind."
    CODES_READ = "CODES_READ", "`codes.read`: list gift codes."
    CODES_WRITE = "CODES_WRITE", "`codes.write`: make and disable gift codes."
    REPORTS_READ = "REPORTS_READ", "`reports.read`: read reports and their snapshots."
    REPORTS_WRITE = "REPORTS_WRITE", "`reports.write`: close reports and remove what they name."
    ROLES_WRITE = "ROLES_WRITE", "`roles.write`: give and take platform roles."
    AUDIT_READ = "AUDIT_READ", "`audit.read`: read and stream the audit log."
    SPACES_WRITE = "SPACES_WRITE", "`spaces.write`: act as the owner of every space."


_P = PlatformPermission
_SUPER_ONLY = (_P.ROLES_WRITE, _P.AUDIT_READ, _P.SPACES_WRITE)
PERMISSIONS: dict[PlatformRole | None, list[PlatformPermission]] = {
    None: [],
    PlatformRole.MODERATOR: [_P.REPORTS_READ, _P.REPORTS_WRITE],
    PlatformRole.ADMIN: [one for one in _P if one not in _SUPER_ONLY],
    PlatformRole.SUPER_ADMIN: list(_P),
}


def _lacks(viewer: Viewer, permission: PlatformPermission) -> Verdict:
    if permission in PERMISSIONS[viewer.role]:
        return None
    return forbidden(
        Reason(
            "PERMISSION_REQUIRED", "This needs the {permission} permission.", permission=permission
        )
    )


def _needing(permission: PlatformPermission) -> Check:
    return at_once(lambda viewer, _: _lacks(viewer, permission))


def admin_above(viewer: Viewer, user: User) -> Verdict:
    if denial := _lacks(viewer, _P.USERS_WRITE):
        return denial
    higher = RANK[viewer.role] > RANK[user.role]
    return (
        None
        if higher
        else forbidden(
            Reason("TARGET_NOT_OUTRANKED", "You can act only on someone with a lower role.")
        )
    )


def _report_handler(viewer: Viewer, report: Report) -> Verdict:
    if denial := _lacks(viewer, _P.REPORTS_WRITE):
        return denial
    own = report.author_id == viewer.user_id and not viewer.super_admin
    return (
        forbidden(Reason("REPORT_ABOUT_YOU", "This report is about you. Leave it to someone else."))
        if own
        else None
    )


CHECKS: Checks = {
    AdminRule.USERS_READ: _needing(_P.USERS_READ),
    AdminRule.CONTENT_READ: _needing(_P.CONTENT_READ),
    AdminRule.CONTENT_WRITE: _needing(_P.CONTENT_WRITE),
    AdminRule.REPORTS_READ: _needing(_P.REPORTS_READ),
    AdminRule.ROLES_WRITE: _needing(_P.ROLES_WRITE),
    AdminRule.AUDIT_READ: _needing(_P.AUDIT_READ),
    AdminRule.ADMIN_ABOVE_USER: at_once(admin_above, User),
    AdminRule.REPORT_HANDLER: at_once(_report_handler, Report),
}
