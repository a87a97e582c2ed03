"""PortOne as a provider. Recurrence is a chain: each paid month schedules the next."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from datetime import datetime, timedelta
from functools import partial
from typing import Any
from uuid import UUID

from core.errors import Reason, bad_input, unavailable
from core.ids import global_id
from datasources.billing.portone import keys, reading
from datasources.billing.portone.api import PortOneApi
from datasources.billing.portone.reading import payment_id, status_of
from datasources.billing.provider import NAMES, Charge, Notice, Snapshot, UnknownMethod
from datasources.billing.tables import CURRENCY, Order, Product, SubscriptionState
from datasources.memberships.settings import MembershipSettings
from datasources.services import Services

_RETRY_AFTER = timedelta(days=1)
_SOONEST = timedelta(minutes=1)
_FURTHEST = timedelta(days=40)
_UNDER_WAY = ("Started", "Pending")
# Asking again changes none of these. A bank transfer, for one, needs the customer's account number.
_NO_REFUND = (
    "InvalidRequestError",
    "CancelAmountExceedsCancellableAmountError",
    "CancelTaxAmountExceedsCancellableTaxAmountError",
    "CancelTaxFreeAmountExceedsCancellableTaxFreeAmountError",
    "NegativePromotionAdjustedCancelAmountError",
    "PaymentNotPaidError",
    "PromotionDiscountRetainOptionShouldNotBeChangedError",
    "SumOfPartsExceedsCancelAmountError",
)


class PortOne:
    def __init__(self, services: Services) -> None:
        self._settings = services.settings.of(MembershipSettings)
        self._clock = services.clock
        self._api = PortOneApi(services.settings)

    async def verify(self, body: bytes, headers: Mapping[str, str]) -> Notice | None:
        sdk = await self._api.load()
        try:
            event = sdk.webhook.verify(
                self._settings.portone_webhook_secret, body.decode(), headers
            )
        except (sdk.errors.PortOneError, ValueError):
            raise bad_input(
                Reason("WEBHOOK_NOT_SIGNED", "This is not an event signed by PortOne.")
            ) from None
        payment = getattr(getattr(event, "data", None), "payment_id", None)
        return payment and Notice(headers["webhook-id"], payment[: reading.REFERENCE_LENGTH])

    async def open(
        self, order_id: UUID, user_id: UUID, customer: str | None, product: Product, price: int
    ) -> tuple[str, str]:
        if product is Product.YEARLY:  # The browser may pay this one, and must not set the amount.
            first = f"{order_id.hex}000"
            await self._api.call(
                "pre_register_payment", payment_id=first, total_amount=price, currency=CURRENCY
            )
        return order_id.hex, global_id("User", user_id)

    async def fetch(self, order: Order) -> Snapshot:
        # Schedules come first, so that none is seen as done without its payment.
        schedules = await self._schedules(order)
        payments = [
            await self._api.call(
                "get_payment", payment_id=payment_id(order, n), unless=["PaymentNotFoundError"]
            )
            for n in range(order.attempt + 1)
        ]
        charges = reading.charges(order, payments, schedules, self._clock.zone)
        state = _state(order, charges)
        current, attempt = schedules.get(payment_id(order)), order.attempt
        chore: Callable[[], Awaitable[Any]] | None = None
        settled = any(charge.reference == payment_id(order) for charge in charges)
        if status_of(current) == "Scheduled":
            chore = None if order.renews else partial(self._revoke, order)
        elif order.kind and order.live and status_of(current) not in _UNDER_WAY:
            spent = settled or status_of(current) == "Revoked"
            attempt += spent
            free = spent or not (current or payments[-1])
            if free and order.renews and state is not SubscriptionState.PENDING:
                chore = partial(self._schedule, order, attempt, _next_try(charges))
        return Snapshot(state, order.renews, order.product, charges, attempt, chore=chore)

    async def use_method(self, order: Order, method: str) -> dict[str, Any]:
        info = await self._api.call("billing_key.get_billing_key_info", billing_key=method)
        if type(info).__name__ != "IssuedBillingKeyInfo" or info.customer.id != order.customer:
            raise UnknownMethod
        if not self._settings.portone_test_payments and any(
            channel.type != "LIVE" for channel in info.channels
        ):
            raise UnknownMethod
        if status_of((await self._schedules(order)).get(payment_id(order))) in _UNDER_WAY:
            raise unavailable(
                Reason(
                    "RENEWAL_IN_PROGRESS",
                    "A renewal is being charged just now. Try again in a minute.",
                )
            )
        attempt = order.attempt + await self._revoke(order)
        return {"sealed_key": keys.seal(self._settings, order, method), "attempt": attempt}

    async def pay(self, order: Order, method: str) -> None:
        await self._api.call(
            "pay_with_billing_key",
            payment_id=payment_id(order),
            unless=["AlreadyPaidError"],
            **await self._terms(order),
        )

    async def set_renewal(self, order: Order, renews: bool) -> None:
        """The order's own flag decides: `fetch` sees what to schedule or revoke."""

    async def end(self, order: Order, *, forget: bool) -> None:
        await self._revoke(order)
        if forget and (key := keys.unseal(self._settings, order)):
            gone = ["BillingKeyAlreadyDeletedError", "BillingKeyNotFoundError"]
            await self._api.call("billing_key.delete_billing_key", billing_key=key, unless=gone)

    async def refund(self, charge: Charge, amount: int, request: UUID) -> None:
        await self._api.call(
            "cancel_payment",
            payment_id=charge.reference,
            amount=amount,
            reason="Refunded by an administrator",
            refusals=_NO_REFUND,
            # PortOne refuses if this has changed, so a repeat refunds nothing more.
            current_cancellable_amount=charge.amount - charge.refunded,
        )

    async def aclose(self) -> None:
        await self._api.aclose()

    async def _terms(self, order: Order) -> dict[str, Any]:
        common = (await self._api.load()).common
        return {
            "billing_key": keys.unseal(self._settings, order),
            "order_name": NAMES[order.product],
            "customer": common.CustomerInput(id=order.customer),
            "amount": common.PaymentAmountInput(total=order.price),
            "currency": CURRENCY,
        }

    async def _schedules(self, order: Order) -> dict[str, Any]:
        """Those of the order's billing key, by payment id."""
        if (key := keys.unseal(self._settings, order)) is None:
            return {}
        sdk = await self._api.load()
        wanted = sdk.payment.payment_schedule.PaymentScheduleFilterInput(
            billing_key=key,
            from_=order.created_at.isoformat(),
            until=(self._clock.now() + _FURTHEST).isoformat(),
        )
        page = await self._api.call(
            "payment_schedule.get_payment_schedules",
            filter=wanted,
            page=sdk.common.PageInput(size=1_000),
        )
        return {schedule.payment_id: schedule for schedule in page.items}

    async def _schedule(self, order: Order, attempt: int, due: datetime) -> None:
        terms = await self._terms(order)
        await self._api.call(
            "payment_schedule.create_payment_schedule",
            payment_id=payment_id(order, attempt),
            payment=self._api.sdk.payment.payment_schedule.BillingKeyPaymentScheduleInput(
                store_id=self._settings.portone_store_id, **terms
            ),
            time_to_pay=max(due, self._clock.now() + _SOONEST).isoformat(),
        )

    async def _revoke(self, order: Order) -> bool:
        waiting: Any = (await self._schedules(order)).get(payment_id(order))
        if status_of(waiting) != "Scheduled":
            return False
        ids = [waiting.id]
        await self._api.call("payment_schedule.revoke_payment_schedules", schedule_ids=ids)
        return True


def _state(order: Order, charges: Sequence[Charge]) -> SubscriptionState:
    if not any(charge.paid for charge in charges):
        return SubscriptionState.PENDING
    if order.kind is None:
        return SubscriptionState.ENDED
    return SubscriptionState.ACTIVE if charges[-1].paid else SubscriptionState.PAST_DUE


def _next_try(charges: Sequence[Charge]) -> datetime:
    last = charges[-1]
    return last.period_end if last.paid else last.at + _RETRY_AFTER
