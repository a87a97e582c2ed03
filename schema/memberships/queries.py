from strawberry import ID

from datasources.accounts.tables import USERS
from datasources.billing import queries
from datasources.billing.tables import PaymentProvider, PaymentStatus
from permissions.memberships.status import MembershipStatus
from resolvers.billing import prices, reading
from resolvers.memberships import gift_codes, own
from schema.accounts.access import ADMIN, FULL_ACCOUNT
from schema.billing.account import Billing
from schema.billing.record import BillingRecord
from schema.kit.directives import PUBLIC
from schema.kit.extending import extends
from schema.kit.fields import related
from schema.kit.inputs import line, ref, subject, text, value
from schema.kit.keys import Argument
from schema.kit.relay import Connection, paged
from schema.kit.roots import root
from schema.memberships.membership import GiftCode, Membership, MembershipOffer


class _User:
    user_id: ID = subject(USERS, "The user.")


class _CodeFilter:
    label: str | None = line("Only codes with exactly this label.", most=100)
    code: str | None = text("Only this code. Case, spaces and hyphens are ignored.", most=64)


class _RecordFilter:
    user_id: ID | None = ref(USERS, "Only this user's.")
    status: PaymentStatus | None = value("Only those with this status.")


class MembershipQueries:
    membership_offers: list[MembershipOffer] = root(
        prices.offers, "The memberships on sale, with today's prices.", PUBLIC
    )
    payment_providers: list[PaymentProvider] = root(
        prices.providers, "The providers that this server takes payments by, default first.", PUBLIC
    )
    gift_codes: Connection[GiftCode] | None = paged(
        gift_codes.search, "Gift codes, newest first.", ADMIN, args=_CodeFilter
    )
    billing_records: Connection[BillingRecord] | None = paged(
        queries.ALL_RECORDS,
        "Everyone's payments, newest first.",
        ADMIN,
        args=_RecordFilter,
        by=Argument("user"),
    )
    user_billing: Billing | None = root(
        reading.of_user, "A user's billing, as they see it.", ADMIN, args=_User
    )


@extends("Viewer")
class ViewerMembership:
    status: MembershipStatus = related(own.statuses, "Whether the viewer is a member.")
    membership: Membership | None = related(
        own.memberships, "The viewer's membership, expired or not. Null if there never was one."
    )
    billing: Billing | None = related(
        reading.of_parents, "What the viewer pays and holds.", FULL_ACCOUNT
    )
