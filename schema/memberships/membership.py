from datetime import datetime

from core import codes
from datasources.memberships.tables import (
    GIFT_CODES,
    MembershipEntryKind,
    MembershipSource,
    MembershipType,
)
from resolvers.billing.prices import PaidMembershipType
from resolvers.memberships.ledger import DAY
from schema.accounts.access import ADMIN
from schema.kit.cache_ids import by_id
from schema.kit.fields import field, object_type
from schema.kit.relay import Node, entity


@object_type(cache_key=by_id)
class Membership:
    """What a ledger adds up to. Its type and source are those of the grant that runs last."""

    type: MembershipType = field("What kind it is.")
    source: MembershipSource = field("How it was got.")
    expires_at: datetime = field("When it runs out, or ran out.")


@object_type()
class MembershipEntry:
    """One line of a membership's ledger. Each day of membership lies in exactly one."""

    kind: MembershipEntryKind = field("Why it was entered.")
    type: MembershipType = field("The kind of membership it is about.")
    days: float = field(
        "The days added. If negative, the most that was taken: days already used never are.",
        get=lambda entry: entry.seconds / DAY,
    )
    effective_at: datetime = field("When it was paid, redeemed, refunded or adjusted.")
    starts_at: datetime | None = field("When the time that it added starts. Null if it took time.")
    ends_at: datetime | None = field("When that time ends, after all that was taken from it.")


@object_type()
class MembershipOffer:
    """A membership that can be bought."""

    type: PaidMembershipType = field("Pass it to `buyMembership`.")
    price: int = field("The amount of each charge, in whole units of `currency`.")
    currency: str = field("An ISO 4217 code.")
    charges: int = field("How many times it is charged before it ends by itself.")


@entity(GIFT_CODES, ADMIN)
class GiftCode(Node):
    """A code that gives days of membership, once to each user."""

    code: str = field(
        "What people type, such as 7KQM-2XWD-9HTB.", get=lambda gift: codes.shown(gift.code)
    )
    label: str | None = field("The admins' note, such as a campaign's name.")
    duration_days: int = field("The days that it gives.")
    max_redemptions: int = field("How many users can redeem it.")
    redemption_count: int = field("How many have.")
    expires_at: datetime | None = field("From when it cannot be redeemed. Null for never.")
    disabled: bool = field("Whether an admin has turned it off.")
    created_at: datetime = field("When it was made.")
