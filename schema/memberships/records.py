from datetime import datetime

from strawberry import ID

from datasources.memberships.tables import GIFT_CODES, LEDGER, MembershipType
from resolvers.memberships import records
from schema.kit.inputs import number, value
from schema.kit.records import ACCOUNT, like, old_id, past, record_kind
from schema.memberships.mutations.gift_codes import CreateGiftCode, RedeemGiftCode


@record_kind("giftCode", GIFT_CODES, records.store_gift_codes)
class GiftCodeRecord:
    """A gift code, which keeps its text."""

    code: str = like(RedeemGiftCode)
    label: str | None = like(CreateGiftCode)
    duration_days: int = like(CreateGiftCode)
    max_redemptions: int = like(CreateGiftCode)
    redemption_count: int = number("How often it has been redeemed.", 0, 1_000_000, default=0)
    expires_at: datetime | None = like(CreateGiftCode)
    disabled: bool = value("Whether it is turned off.", default=False)
    created_at: datetime = past("When it was made.")


@record_kind("membership", LEDGER, records.store_memberships)
class MembershipRecord:
    """One period of membership. It does not renew, and periods that overlap add up."""

    user_id: ID = old_id(ACCOUNT, "A full account.")
    type: MembershipType = value("What kind it was.", default=MembershipType.GIFT)
    gift_code_id: ID | None = old_id("giftCode", "The code that gave it, which they cannot reuse.")
    started_at: datetime = past("When it began.")
    expires_at: datetime = value("When it ends, or ended.")
