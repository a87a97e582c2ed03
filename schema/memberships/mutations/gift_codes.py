from datetime import datetime

from strawberry import ID

from datasources.memberships.tables import GIFT_CODES
from resolvers.memberships import gift_codes
from schema.accounts.access import ADMIN, FULL_ACCOUNT
from schema.kit.directives import Cost, RateScope, per_minute
from schema.kit.fields import field
from schema.kit.inputs import line, number, reason, subject, text, value
from schema.kit.roots import mutation
from schema.memberships.membership import GiftCode, Membership

_MOST_AT_ONCE = 1_000
_DAYS = ("The days that a code gives.", 1, 3_650)
_USERS = ("How many users can redeem a code.", 1, 1_000_000)
_EXPIRY = "From when a code cannot be redeemed. Without it: never."
_LABEL = "A note to find codes by, such as a campaign's name."


@mutation(gift_codes.create, ADMIN)
class CreateGiftCode:
    """Makes a random gift code."""

    class Input:
        duration_days: int = number(*_DAYS)
        max_redemptions: int = number(*_USERS, default=1)
        expires_at: datetime | None = value(_EXPIRY)
        label: str | None = line(_LABEL, most=100)

    class Payload:
        gift_code: GiftCode | None = field("The code.")


@mutation(gift_codes.create_many, ADMIN)
class CreateGiftCodes:
    """Makes many random gift codes on the same terms."""

    class Input:
        count: int = number("How many.", 1, _MOST_AT_ONCE)
        duration_days: int = number(*_DAYS)
        max_redemptions: int = number(*_USERS, default=1)
        expires_at: datetime | None = value(_EXPIRY)
        label: str | None = line(_LABEL, most=100)

    class Payload:
        gift_codes: list[GiftCode] | None = field("The codes.", Cost(items=_MOST_AT_ONCE))


@mutation(gift_codes.set_disabled, ADMIN)
class SetGiftCodeDisabled:
    """Turns a gift code off, or on again. Days that it has given stay."""

    class Input:
        gift_code_id: ID = subject(GIFT_CODES, "The code.")
        disabled: bool = value("True to turn it off.")
        reason: str | None = reason("Why, for the audit log.")

    class Payload:
        gift_code: GiftCode | None = field("The code.")


@mutation(
    gift_codes.redeem,
    FULL_ACCOUNT,
    per_minute(10, RateScope.CALLER, fail_closed=True),
)
class RedeemGiftCode:
    """Adds a code's days to the viewer's membership, from its expiry or from now if later."""

    class Input:
        code: str = text("The code. Case, spaces and hyphens are ignored.", most=64)

    class Payload:
        membership: Membership | None = field("The membership afterwards.")
