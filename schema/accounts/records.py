from datetime import datetime
from functools import partial

from datasources.accounts.tables import USERS
from resolvers.accounts import records
from schema.accounts.mutations import UpdateProfile
from schema.kit.inputs import opaque, value
from schema.kit.records import ACCOUNT, RecordKind, like, past, record_kind


def account_kind(issuer: str, *, all_full: bool = False) -> RecordKind:
    """The kind that `moim import accounts` reads, for the users of one provider."""

    @record_kind(ACCOUNT, USERS, partial(records.store_accounts, issuer, all_full))
    class AccountRecord:
        """A user of the provider."""

        subject: str = opaque("The `sub` of their ID tokens.")
        display_name: str | None = opaque("Their name, which is cut to fit.")
        email: str | None = opaque("Their address, which is kept only if it is verified.")
        email_verified: bool = value("Whether the provider verified it.", default=False)
        phone_number: str | None = like(UpdateProfile, "phone")
        created_at: datetime = past("When they signed up.")
        disabled: bool = value("Whether they are suspended.", default=False)
        anonymous: bool = value("Whether they show no way to sign in.", default=False)

    return AccountRecord  # type: ignore[return-value]
