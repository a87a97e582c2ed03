"""The part of Stripe's API that Moim calls."""

import json

import stripe

from tests.memberships.stand_ins.base import new_id, route
from tests.memberships.stand_ins.stripe_books import StripeBooks, card_error, invalid, months_after
from tests.memberships.stand_ins.stripe_shapes import listed, read_form, shown

SECRET_KEY, WEBHOOK_SECRET = "sk_stand_in", "whsec_stand_in"


class LocalStripe(StripeBooks):
    """A handler is named after its parameters' type: `price_list` takes PriceListParams."""

    name = "stripe"

    def __init__(self):
        super().__init__()
        self._answered = {}

    @property
    def settings(self):
        secrets = {"stripe_secret_key": SECRET_KEY, "stripe_webhook_secret": WEBHOOK_SECRET}
        return secrets | {"stripe_api_url": self.url}

    def signed(self, event, secret=WEBHOOK_SECRET, timestamp=None):
        body = json.dumps(event)
        header = stripe.WebhookSignature.generate_signature_header(body, secret, timestamp)
        return body, {"stripe-signature": header}

    def answer(self, request, body, handler, ids):
        assert request.headers["authorization"] == f"Bearer {SECRET_KEY}"
        type_name = handler.__name__.title().replace("_", "") + "Params"
        params = read_form(body.decode() or request.url.query, type_name)
        expand = [name.removeprefix("data.") for name in params.pop("expand", [])]
        params.pop("limit", None)
        if request.method != "POST":
            return shown(handler(self, *map(self.get, ids), **params), expand)
        key = request.headers["idempotency-key"]
        if key not in self._answered:
            self._answered[key] = body, shown(handler(self, *map(self.get, ids), **params), expand)
        assert self._answered[key][0] == body
        return self._answered[key][1]

    @route("GET", "/v1/products")
    def product_list(self, ids):
        return listed(self.objects[id] for id in ids if id in self.objects)

    @route("POST", "/v1/products")
    def product_create(self, id, name):
        assert id not in self.objects
        return self.add("product", id=id, name=name)

    @route("GET", "/v1/prices")
    def price_list(self, lookup_keys):
        return listed(one for one in self.all("price") if one["lookup_key"] in lookup_keys)

    @route("POST", "/v1/prices")
    def price_create(self, product, unit_amount, recurring=None, **rest):
        assert not self.all("price", lookup_key=rest["lookup_key"])
        product, amount = self.get(product)["id"], int(unit_amount)
        return self.add("price", product=product, unit_amount=amount, recurring=recurring, **rest)

    @route("POST", "/v1/customers")
    def customer_create(self, metadata):
        return self.add("customer", _user=metadata["moim_user"].replace("-", ""))

    @route("POST", "/v1/payment_methods/{}/attach")
    def payment_method_attach(self, card, customer):
        if card["customer"] not in (None, customer):
            raise invalid("It belongs to another customer.")
        card["customer"] = customer
        return card

    @route("POST", "/v1/subscriptions")
    def subscription_create(self, customer, items, payment_behavior, payment_settings, metadata):
        price = self.get(items[0]["price"])
        assert (price["recurring"], payment_behavior) == (
            {"interval": "month"},
            "default_incomplete",
        )
        assert payment_settings == {"save_default_payment_method": "on_subscription"}
        made = self.add(
            "subscription",
            customer=customer,
            status="incomplete",
            billing_cycle_anchor=self.now,
            cancel_at_period_end=False,
            **dict.fromkeys(("cancel_at", "default_payment_method", "pending_update")),
            items=listed([{"object": "subscription_item", "id": new_id("si"), "price": price}]),
            _months=0,
        )
        self.finalize(self.next_period(made, "subscription_create"))
        self.announce("customer.subscription.created", made)
        return made

    @route("GET", "/v1/subscriptions/{}")
    def subscription_retrieve(self, subscription):
        return subscription

    @route("POST", "/v1/subscriptions/{}")
    def subscription_update(self, subscription, items=None, **changes):
        if subscription["status"] not in ("active", "past_due"):
            raise invalid("It cannot be changed in this status.")
        if "cancel_at_period_end" in changes:
            subscription["cancel_at_period_end"] = changes["cancel_at_period_end"] == "true"
        if "default_payment_method" in changes:
            subscription["default_payment_method"] = changes["default_payment_method"] or None
        if "cancel_at" in changes:
            subscription["cancel_at"] = int(changes["cancel_at"] or 0) or None
            anchor, first = subscription["billing_cycle_anchor"], subscription["_months"]
            whole = [months_after(anchor, first + n) for n in range(36)]
            assert subscription["cancel_at"] in (None, *whole), "Stripe would prorate."
        if items:
            item, price = subscription["items"]["data"][0], self.get(items[0]["price"])
            assert items[0]["id"] == item["id"]
            if changes == {"proration_behavior": "none"}:
                item["price"] = price
            else:
                assert set(changes.values()) == {"always_invoice", "pending_if_incomplete"}
                self._prorate(subscription, item, price)
        self.announce("customer.subscription.updated", subscription)
        return subscription

    def _prorate(self, subscription, item, price):
        end = item["current_period_end"]
        share = (end - self.now) / (end - item["current_period_start"])
        invoice = self.invoice(subscription["customer"], "subscription_update", subscription["id"])
        self.bill(invoice, item["price"], self.now, end, -share)
        self.bill(invoice, price, self.now, end, share)
        subscription.update(pending_update={"expires_at": end}, _pending_price=price)
        self.collect(invoice)

    @route("DELETE", "/v1/subscriptions/{}")
    def subscription_cancel(self, subscription):
        if subscription["status"] in ("canceled", "incomplete_expired"):
            raise invalid("It has ended.")
        subscription["status"] = "canceled"
        self.announce("customer.subscription.deleted", subscription)
        return subscription

    @route("POST", "/v1/invoices")
    def invoice_create(self, customer, auto_advance, currency, metadata):
        assert (auto_advance, currency) == ("false", "krw")
        return self.invoice(customer, "manual")

    @route("POST", "/v1/invoiceitems")
    def invoice_item_create(self, customer, invoice, pricing, metadata):
        price = self.get(pricing["price"])
        assert price["recurring"] is None
        self.bill(self.get(invoice), price, self.now, self.now)
        return self.add("invoiceitem")

    @route("POST", "/v1/invoices/{}/finalize")
    def invoice_finalize_invoice(self, invoice):
        return self.finalize(invoice)

    @route("GET", "/v1/invoices")
    def invoice_list(self, subscription):
        return listed(self.all("invoice", _subscription=subscription)[::-1])

    @route("GET", "/v1/invoices/{}")
    def invoice_retrieve(self, invoice):
        return invoice

    @route("POST", "/v1/invoices/{}/pay")
    def invoice_pay(self, invoice, payment_method=None, off_session=None):
        if invoice["status"] not in ("draft", "open"):
            raise invalid("It is not open.")
        assert not payment_method or self.get(payment_method)["customer"] == invoice["customer"]
        if failure := self.collect(invoice, payment_method):
            raise card_error(failure)
        return invoice

    @route("POST", "/v1/invoices/{}/void")
    def invoice_void_invoice(self, invoice):
        if invoice["status"] != "open":
            raise invalid("It is not open.")
        invoice["status"] = "void"
        if subscription := self.objects.get(invoice["_subscription"]):
            after = {"incomplete": "incomplete_expired", "past_due": "active"}
            status = after.get(subscription["status"], subscription["status"])
            subscription.update(status=status, pending_update=None)
        self.announce("invoice.voided", invoice)
        return invoice

    @route("GET", "/v1/payment_intents/{}")
    def payment_intent_retrieve(self, intent):
        return intent

    @route("GET", "/v1/charges")
    def charge_list(self, customer):
        return listed(self.all("charge", customer=customer))

    @route("GET", "/v1/disputes")
    def dispute_list(self, charge):
        return listed(self.all("dispute", charge=charge))

    @route("GET", "/v1/refunds")
    def refund_list(self, charge):
        return listed(self.all("refund", charge=charge))

    @route("POST", "/v1/refunds")
    def refund_create(self, payment_intent, amount):
        (charge,) = self.all("charge", payment_intent=payment_intent)
        if charge["disputed"]:
            raise invalid("A disputed charge cannot be refunded.")
        return self.refund(charge, int(amount))
