from datetime import datetime

from strawberry import ID

from datasources.accounts.tables import USERS, AccountStatus, PlatformRole, UserKind
from datasources.admin import listings
from datasources.admin.tables import GroupKind
from permissions.admin.roles import PlatformPermission
from permissions.admin.rules import AdminRule
from resolvers.admin import deletion, log, moderation, roles, users
from schema.accounts.access import ACCOUNT, SIGNED_IN
from schema.admin.accounts import GroupSummary, PlatformRoleInfo, UserAccount
from schema.admin.audit import AUDITOR, AuditLog
from schema.admin.reports import READER, FiledReport, ModerationQueue
from schema.kit.directives import PUBLIC, Cost, requires
from schema.kit.extending import extends
from schema.kit.fields import field, related
from schema.kit.inputs import input_type, line, ref, subject, value
from schema.kit.keys import CALLER
from schema.kit.relay import Connection, paged
from schema.kit.roots import root

_USERS_READ = requires(AdminRule.USERS_READ)
_SEARCH = Cost(weight=100)


@input_type
class IdentityInput:
    """A user of a sign-in provider."""

    provider: str = line("One of `signInProviders`.", most=100)
    subject: str = line("The `sub` of their ID tokens, such as a Firebase uid.", most=255)


class _UserFilter:
    search: str | None = line(
        "Part of a name, an email address or a phone number, or a whole id.", most=254, least=0
    )
    kind: UserKind | None = value("Only users of this kind.")
    status: AccountStatus | None = value("Only accounts in this state. Else all but the deleted.")
    role: PlatformRole | None = value("Only holders of this role.")
    deletion_requested: bool | None = value("Whether they wait for an admin to delete them.")
    identity: IdentityInput | None = value("Only the account that this person signs in to.")


class _OneUser:
    user_id: ID = subject(USERS, "The user.")


class _GroupFilter:
    search: str | None = line("Part of the name.", most=100, least=0)
    kind: GroupKind | None = value("Only groups of this kind.")
    owner_id: ID | None = ref(USERS, "Only this user's groups.")


class AdminQueries:
    platform_roles: list[PlatformRoleInfo] = root(
        roles.all_roles, "Every platform role, highest first.", PUBLIC
    )
    user_account: UserAccount | None = root(
        users.account, "One user's account.", _USERS_READ, args=_OneUser
    )
    user_accounts: Connection[UserAccount] | None = paged(
        users.search, "Accounts, newest first.", _USERS_READ, _SEARCH, args=_UserFilter
    )
    admins: Connection[UserAccount] | None = paged(
        listings.ADMINS,
        "Everyone with a platform role, oldest account first.",
        _USERS_READ,
        by=CALLER,
    )
    groups: Connection[GroupSummary] | None = paged(
        users.groups,
        "Every space and guide, newest first.",
        requires(AdminRule.CONTENT_READ),
        _SEARCH,
        args=_GroupFilter,
    )
    moderation_queue: ModerationQueue | None = root(moderation.queue, "The reports.", READER)
    audit_log: AuditLog | None = root(log.whole_log, "What admins have done.", AUDITOR)


@extends("Viewer")
class ViewerAdmin:
    permissions: list[PlatformPermission] = field(
        "What the viewer's platform role allows.", get=roles.permissions
    )
    reports: Connection[FiledReport] | None = paged(
        listings.FILED_REPORTS, "The reports they filed, newest first.", ACCOUNT, by="user_id"
    )
    deletion_requested_at: datetime | None = related(
        deletion.requested_at,
        "When `deleteAccount` asked an admin to delete the viewer, while that is undecided.",
        SIGNED_IN,
    )
