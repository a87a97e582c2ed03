"""What Moim needs from a payment provider."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple, Protocol
from uuid import UUID

import structlog

from core.errors import ApiError, Reason, unavailable
from datasources.billing.tables import Order, Product, SubscriptionState

NAMES = {
    Product.MONTHLY: "Monthly membership",
    Product.YEARLY: "Yearly membership",
    Product.PRO: "PRO plan",
    Product.PREMIUM: "PREMIUM plan",
}

log = structlog.get_logger()


class Declined(Exception):
    """The provider said no, and no money moved. Any other failure leaves that open."""


class UnknownMethod(Declined):
    """The payment method does not exist, or is someone else's."""


class Notice(NamedTuple):
    """All that is taken from a webhook."""

    event: str
    subject: str


class Refund(NamedTuple):
    reference: str
    amount: int
    at: datetime


@dataclass(frozen=True)
class Charge:
    """One payment or attempt, in the provider's words. Nothing in it has been checked."""

    reference: str
    paid: bool
    at: datetime
    amount: int
    currency: str
    customer: str | None
    product: Product | None
    period_start: datetime
    period_end: datetime
    prorated: bool = False
    test_money: bool = False
    refunds: Sequence[Refund] = ()

    @property
    def refunded(self) -> int:
        return min(self.amount, sum(refund.amount for refund in self.refunds))


@dataclass(frozen=True)
class Snapshot:
    """An order as its provider has it now."""

    state: SubscriptionState
    renews: bool
    product: Product
    charges: Sequence[Charge]
    """Oldest first."""
    attempt: int = 0
    client_secret: str | None = None
    """Lets the customer pay what is open."""
    chore: Callable[[], Awaitable[Any]] | None = None
    """What the provider needs done for the order to go on as it should."""


class Provider(Protocol):
    """Calls raise Declined or UNAVAILABLE, and none of them can move the same money twice."""

    async def verify(self, body: bytes, headers: Mapping[str, str]) -> Notice | None:
        """Raises BAD_USER_INPUT for a bad signature. None if the event is about no order."""

    async def open(
        self, order_id: UUID, user_id: UUID, customer: str | None, product: Product, price: int
    ) -> tuple[str, str]:
        """Prepares an order, charging nothing. Returns its reference and its customer."""

    async def fetch(self, order: Order) -> Snapshot: ...

    async def use_method(self, order: Order, method: str) -> dict[str, Any]:
        """Takes a payment method for an order. Returns the columns to store with it."""

    async def pay(self, order: Order, method: str) -> None:
        """Charges what is due. It is no failure if the customer has to confirm."""

    async def set_renewal(self, order: Order, renews: bool) -> None: ...

    async def end(self, order: Order, *, forget: bool) -> None:
        """Stops all further charges. `forget` also deletes what Moim could charge with."""

    async def refund(self, charge: Charge, amount: int, request: UUID) -> None: ...


def failed(provider: str, error: Exception) -> ApiError:
    # The error's own text may quote a billing key or a payment's id.
    status = getattr(error, "http_status", None)
    log.warning("a provider failed", provider=provider, cause=type(error).__name__, status=status)
    return unavailable(
        Reason(
            "PAYMENT_PROVIDER_UNAVAILABLE",
            "{provider} gave no usable answer. Try again: nothing is charged twice.",
            provider=provider,
        )
    )
