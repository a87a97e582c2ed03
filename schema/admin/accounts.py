from datetime import datetime

from strawberry import ID

from core.ids import global_id
from datasources.accounts.tables import USERS, AccountStatus, PlanTier, PlatformRole
from datasources.admin.tables import GroupKind
from datasources.admin.users import last_activity
from permissions.admin.roles import PlatformPermission
from permissions.admin.rules import AdminRule
from resolvers.admin import roles, users
from schema.accounts.types import User
from schema.kit.cache_ids import by_id
from schema.kit.directives import requires
from schema.kit.fields import field, link, object_type, related


@object_type(requires(AdminRule.USERS_READ), cache_key=by_id)
class UserAccount:
    """A user as admins see them."""

    user: User = field("Their public profile, with the id that mutations take.", get=lambda u: u)
    email: str | None = field("Their email address. It is not verified.")
    phone: str | None = field("Their phone number.")
    status: AccountStatus = field("Whether the account can be used.")
    suspension_reason: str | None = related(users.suspension_reasons, "Why, while suspended.")
    role: PlatformRole | None = field("Their platform role, if any.")
    permissions: list[PlatformPermission] = field("What that role allows.", get=roles.permissions)
    plan: PlanTier = related(users.plans, "The plan they have now.")
    last_active_at: datetime | None = related(
        last_activity,
        "Their latest logged act, or the latest sign-in whose token is still held if that is"
        " later. Reading leaves no trace.",
    )
    deletion_requested_at: datetime | None = field("When they asked an admin to delete them.")
    created_at: datetime = field("When the account was made.")


@object_type()
class PlatformRoleInfo:
    """A platform role with its permissions."""

    role: PlatformRole = field("The role.")
    permissions: list[PlatformPermission] = field("All that it allows.")


@object_type(requires(AdminRule.CONTENT_READ))
class GroupSummary:
    """A space or a guide as admins see it. It opens nothing that was written inside."""

    group_id: ID = field(
        "The id of the Space or the Guide.", get=lambda row: global_id(row.kind.title(), row.id)
    )
    kind: GroupKind = field("Which of the two it is.")
    name: str = field("Its name.")
    description: str | None = field("What it is for.")
    owner: User = link(USERS, "owner_id", "Its owner.")
    created_at: datetime = field("When it was created.")
