from typing import Any

from strawberry import ID

from core.text import email_address, phone_number
from datasources.accounts.tables import NAME_LENGTH, USERS, PlatformRole
from permissions.admin.rules import AdminRule
from resolvers.accounts.profile import EMAIL_LENGTH
from resolvers.admin import deletion, erasing, roles, users
from schema.admin.accounts import UserAccount
from schema.kit.directives import requires
from schema.kit.fields import field
from schema.kit.inputs import REASON_LENGTH, line, subject, text, value
from schema.kit.roots import mutation

_ABOVE = requires(AdminRule.ADMIN_ABOVE_USER)
_AFTER = "The account after the change."


def why() -> Any:
    return text("Why. It stays in the audit log for good.", most=REASON_LENGTH)


@mutation(users.update, _ABOVE)
class UpdateUser:
    """Edits a user's profile. A field left out stays; null clears it."""

    class Input:
        user_id: ID = subject(USERS, "The user to edit.")
        reason: str = why()
        display_name: str | None = line("The name others see.", most=NAME_LENGTH, clearable=False)
        email: str | None = text("Their private address.", most=EMAIL_LENGTH, form=email_address)
        phone: str | None = text("Their private number.", most=30, form=phone_number)
        remove_photo: bool | None = value("Whether to take their photo down.")

    class Payload:
        account: UserAccount | None = field(_AFTER)


@mutation(users.suspend, _ABOVE)
class SuspendUser:
    """Revokes a user's tokens, ends their streams, stops their API keys and bars signing in."""

    class Input:
        user_id: ID = subject(USERS, "The user to suspend.")
        reason: str = why()

    class Payload:
        account: UserAccount | None = field(_AFTER)


@mutation(users.reinstate, _ABOVE)
class ReinstateUser:
    """Lets a suspended user sign in again. Their old tokens stay revoked."""

    class Input:
        user_id: ID = subject(USERS, "The suspended user.")
        reason: str = why()

    class Payload:
        account: UserAccount | None = field(_AFTER)


@mutation(deletion.delete_user, _ABOVE)
class DeleteUser:
    """Deletes an account for someone who cannot do so alone. It cannot be undone."""

    class Input:
        user_id: ID = subject(USERS, "The user to delete.", lock=erasing.lock_all)
        reason: str = why()

    class Payload:
        account: UserAccount | None = field(_AFTER)


@mutation(deletion.decline_request, _ABOVE)
class DeclineAccountDeletion:
    """Turns down a guest's request to be deleted, as when someone else made it in their name."""

    class Input:
        user_id: ID = subject(USERS, "The user who asked.")
        reason: str = why()

    class Payload:
        account: UserAccount | None = field(_AFTER)


@mutation(roles.assign, requires(AdminRule.ROLES_WRITE))
class SetPlatformRole:
    """Gives, changes or takes away a platform role. The last super admin keeps theirs."""

    class Input:
        user_id: ID = subject(USERS, "A full account.")
        role: PlatformRole | None = value("The new role, or null for none. It must be given.")
        reason: str = why()

    class Payload:
        account: UserAccount | None = field(_AFTER)
