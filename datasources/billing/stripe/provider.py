"""Stripe as a provider. All money moves by paying an invoice, which can be paid only once."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any
from uuid import UUID

import orjson

from core.errors import Reason, bad_input
from datasources.billing.provider import Charge, Declined, Notice, Snapshot
from datasources.billing.stripe import reading
from datasources.billing.stripe.api import Json, MustConfirm, StripeApi
from datasources.billing.stripe.catalog import price_id
from datasources.billing.tables import CURRENCY, KINDS, Order, Product, SubscriptionState
from datasources.memberships.settings import MembershipSettings
from datasources.services import Services

_TOLERANCE_SECONDS = 300
_UPGRADE = "subscription_update"


class Stripe:
    def __init__(self, services: Services) -> None:
        self.api = StripeApi(services.settings)
        self._secret = services.settings.of(MembershipSettings).stripe_webhook_secret
        self._zone = services.clock.zone

    async def verify(self, body: bytes, headers: Mapping[str, str]) -> Notice | None:
        sdk = await self.api.sdk()
        signature = headers.get("stripe-signature")
        try:
            sdk.WebhookSignature.verify_header(body, signature, self._secret, _TOLERANCE_SECONDS)
            event = orjson.loads(body)
            customer = event.get("data", {}).get("object", {}).get("customer")
            return Notice(event["id"], customer) if isinstance(customer, str) else None
        except (sdk.StripeError, ValueError, TypeError, LookupError, AttributeError):
            raise bad_input(
                Reason("WEBHOOK_NOT_SIGNED", "This is not an event signed by Stripe.")
            ) from None

    async def open(
        self, order_id: UUID, user_id: UUID, customer: str | None, product: Product, price: int
    ) -> tuple[str, str]:
        """What a crash here leaves behind cannot be paid: nobody has its client secret."""

        async def create(resource: str, **params: Any) -> str:
            made = await self.api.call(f"{resource}.create", key=f"{order_id} {resource}", **params)
            return str(made["id"])

        item = {"price": await price_id(self.api, product, price)}
        customer = customer or await create("customers", metadata={"moim_user": str(user_id)})
        common = {"customer": customer, "metadata": {"moim_order": str(order_id)}}
        if KINDS[product]:
            reference = await create(
                "subscriptions",
                items=[item],
                payment_behavior="default_incomplete",
                payment_settings={"save_default_payment_method": "on_subscription"},
                **common,
            )
        else:
            currency = CURRENCY.lower()
            reference = await create("invoices", auto_advance=False, currency=currency, **common)
            await create("invoice_items", invoice=reference, pricing=item, **common)
            await self.api.call("invoices.finalize_invoice", reference)
        return reference, customer

    async def fetch(self, order: Order) -> Snapshot:
        return await reading.snapshot(self.api, order, self._zone)

    async def use_method(self, order: Order, method: str) -> dict[str, Any]:
        await self.api.attach(method, order.customer)
        if order.state is not SubscriptionState.PENDING:  # The first payment saves its method.
            await self._update(order, default_payment_method=method)
        return {}

    async def pay(self, order: Order, method: str) -> None:
        for invoice in await self._open_invoices(order):
            with suppress(MustConfirm):
                await self.api.call(
                    "invoices.pay", invoice["id"], payment_method=method, off_session=False
                )

    async def set_renewal(self, order: Order, renews: bool) -> None:
        if not renews:
            await self._void(order, _UPGRADE)
        if (await self.api.call("subscriptions.retrieve", order.reference))["cancel_at"]:
            await self._update(order, cancel_at="")  # A membership that renews gets its end again.
        await self._update(order, cancel_at_period_end=not renews)

    async def end(self, order: Order, *, forget: bool) -> None:
        if order.state is SubscriptionState.PENDING:
            # This fails if the customer has just paid, and else ends the subscription too.
            await self._void(order)
        elif order.kind:
            # Cancelling comes first: voiding a failed renewal would make it active again.
            await self.api.call("subscriptions.cancel", order.reference)
            await self._void(order)

    async def refund(self, charge: Charge, amount: int, request: UUID) -> None:
        invoice = await self.api.call("invoices.retrieve", charge.reference, expand=["payments"])
        await self.api.call(
            "refunds.create",
            key=f"{request} {amount}",
            invalid=Declined,
            payment_intent=reading.intent_of(invoice),
            amount=amount,
        )

    async def switch(self, order: Order, product: Product) -> None:
        """Changes what the next renewal is for. Nothing is charged or credited now."""
        await self._void(order, _UPGRADE)
        if product is not order.product:
            items = await self._items(order, product)
            await self._update(order, items=items, proration_behavior="none")

    async def upgrade(self, order: Order, product: Product, method: str | None) -> None:
        """Bills the difference for the rest of the period. Stripe switches once that is paid."""
        before = await self.api.call("subscriptions.retrieve", order.reference)
        if method:
            await self.use_method(order, method)
        try:
            if not before["pending_update"]:
                await self._update(
                    order,
                    items=await self._items(order, product),
                    proration_behavior="always_invoice",
                    payment_behavior="pending_if_incomplete",
                )
                if method and await self._was_declined(order):
                    raise Declined
            elif method:
                await self.pay(order, method)
        except Declined:
            await self._void(order, _UPGRADE)
            await self._update(order, default_payment_method=before["default_payment_method"] or "")
            raise

    async def aclose(self) -> None:
        await self.api.aclose()

    async def _was_declined(self, order: Order) -> bool:
        for invoice in await self._open_invoices(order):
            intent = await self.api.call("payment_intents.retrieve", reading.intent_of(invoice))
            return bool(intent["status"] == "requires_payment_method")
        return False

    async def _items(self, order: Order, product: Product) -> list[Json]:
        subscription = await self.api.call("subscriptions.retrieve", order.reference)
        price = await price_id(self.api, product, order.prices[product])
        return [{"id": subscription["items"]["data"][0]["id"], "price": price}]

    async def _update(self, order: Order, **params: Any) -> None:
        await self.api.call("subscriptions.update", order.reference, **params)

    async def _open_invoices(self, order: Order) -> list[Json]:
        invoices = await reading.invoices_of(self.api, order)
        return [invoice for invoice in invoices if invoice["status"] == "open"]

    async def _void(self, order: Order, reason: str | None = None) -> None:
        for invoice in await self._open_invoices(order):
            if reason in (None, invoice["billing_reason"]):
                await self.api.call("invoices.void_invoice", invoice["id"])
