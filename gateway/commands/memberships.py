"""The commands of memberships and billing."""

import asyncio

from gateway.commands.common import Command, Commands, Data, Group, settings_from
from gateway.operating.wording import counted


def setup() -> None:
    """Create Stripe's products and prices. It can be repeated."""
    from gateway.operating.memberships import set_up_stripe

    asyncio.run(set_up_stripe(settings_from()))


def reseal(data: Data = None) -> None:
    """Seal every billing key with MOIM_BILLING_KEY_SECRET. Safe to repeat."""
    from gateway.operating.keys import current_database
    from gateway.operating.memberships import reseal_billing_keys

    with current_database(settings_from(data=data)) as settings:
        moved = asyncio.run(reseal_billing_keys(settings))
    print(f"Resealed {counted(moved, 'billing key')}. None needs the previous secret now.")


COMMANDS: Commands = [
    Group("billing", "Set up payments."),
    Command("billing setup", setup),
    Command("keys reseal", reseal),
]
