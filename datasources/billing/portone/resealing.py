"""Moves stored billing keys from the previous secret to the current one."""

from collections import Counter
from enum import Enum, auto
from uuid import UUID

from core.errors import ApiError
from core.settings import Settings
from datasources.billing.portone import keys
from datasources.billing.tables import ORDERS
from datasources.database import Session

_BATCH = 1_000


class Sealed(Enum):
    """The secret that a key was found sealed with."""

    CURRENT = auto()
    PREVIOUS = auto()
    UNKNOWN = auto()


async def reseal(db: Session, settings: Settings, *, dry_run: bool = False) -> Counter[Sealed]:
    found: Counter[Sealed] = Counter()
    page, last = f"t.sealed_key IS NOT NULL AND t.id > $1 ORDER BY t.id LIMIT {_BATCH}", UUID(int=0)
    while orders := await ORDERS.select(db, page, last):
        last = orders[-1].id
        for order in orders:
            try:
                sealed = keys.seal(settings, order, str(keys.unseal(settings, order)))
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
