"""Moves stored billing keys from the previous secret to the current one."""

from collections import Counter
from collections.abc import AsyncIterator
from enum import Enum, auto
from uuid import UUID

from core.errors import ApiError
from core.findings import Finding
from core.settings import Settings
from datasources.billing.portone import keys
from datasources.billing.tables import ORDERS
from datasources.database import Session
from datasources.memberships.settings import MembershipSettings
from datasources.stored_secrets import StoredSecret

_BATCH = 1_000


class Sealed(Enum):
    """The secret that a key was found sealed with."""

    CURRENT = auto()
    PREVIOUS = auto()
    UNKNOWN = auto()


async def reseal(db: Session, settings: Settings, *, dry_run: bool = False) -> Counter[Sealed]:
    found: Counter[Sealed] = Counter()
    secrets = settings.of(MembershipSettings)
    page, last = f"t.sealed_key IS NOT NULL AND t.id > $1 ORDER BY t.id LIMIT {_BATCH}", UUID(int=0)
    while orders := await ORDERS.select(db, page, last):
        last = orders[-1].id
        for order in orders:
            try:
                sealed = keys.seal(secrets, order, str(keys.unseal(secrets, order)))
            except ApiError:
                found[Sealed.UNKNOWN] += 1
                continue
            found[Sealed.CURRENT if sealed == order.sealed_key else Sealed.PREVIOUS] += 1
            if sealed != order.sealed_key and not dry_run:
                # A customer may have changed or removed the key meanwhile.
                await db.fetch(
                    "UPDATE billing_orders SET sealed_key = $3 WHERE id = $1 AND sealed_key = $2",
                    *(order.id, order.sealed_key, sealed),
                )
    return found


async def check_billing_keys(db: Session, settings: Settings) -> AsyncIterator[Finding]:
    found = await reseal(db, settings, dry_run=True)
    if found[Sealed.UNKNOWN]:
        fact = f"{found[Sealed.UNKNOWN]:,} of the billing keys cannot be opened, so renewals fail"
        advice = "Put their secret in MOIM_PREVIOUS_BILLING_KEY_SECRET, then `moim keys reseal`."
        yield Finding("fail", "secrets", fact, advice)
    elif found[Sealed.PREVIOUS]:
        fact = f"{found[Sealed.PREVIOUS]:,} of the billing keys still need the previous secret"
        yield Finding("warn", "secrets", fact, "Run `moim keys reseal` before you unset it.")
    elif found:
        yield Finding("ok", "secrets", "MOIM_BILLING_KEY_SECRET opens every billing key")


BILLING_KEY_SECRET = StoredSecret(
    "billing_key_secret",
    "SELECT count(sealed_key) > 0 FROM billing_orders",
    reseal,
    check_billing_keys,
)
