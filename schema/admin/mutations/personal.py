from datetime import datetime

from strawberry import ID

from datasources.accounts.tables import USERS
from permissions.accounts import AccountRule
from resolvers.admin import deletion, erasing, exporting
from schema.accounts.access import SIGNED_IN
from schema.kit.directives import requires
from schema.kit.fields import field
from schema.kit.inputs import subject
from schema.kit.roots import mutation


@mutation(exporting.create_link, SIGNED_IN)
class CreateDataExport:
    """Gives a link that downloads the viewer's data from every area, as a ZIP file."""

    class Payload:
        url: str | None = field("It needs no header, so keep it private. Signing out ends it.")
        expires_at: datetime | None = field("When the link stops working: in 5 minutes.")


@mutation(deletion.delete_own, requires(AccountRule.ACCOUNT_HOLDER))
class DeleteAccount:
    """Erases the viewer's account for good. They must hand over or delete their groups first.

    A sign-in that someone else could get, as with a class code, only asks an admin to do it.
    """

    class Input:
        user_id: ID = subject(
            USERS, "The viewer's own id, as a guard against a stray call.", lock=erasing.lock_all
        )

    class Payload:
        deleted: bool | None = field("False if nothing is erased until an admin confirms.")


@mutation(deletion.cancel_request, SIGNED_IN)
class CancelAccountDeletion:
    """Withdraws the viewer's request to be deleted, if there is one."""
