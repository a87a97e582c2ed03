"""How Stripe bills: invoices, cards and the passing of time."""

from calendar import monthrange
from datetime import UTC, datetime

from tests.memberships.stand_ins.base import Refusal, StandIn, new_id
from tests.memberships.stand_ins.stripe_shapes import listed


def invalid(message):
    return Refusal(400, {"error": {"type": "invalid_request_error", "message": message}})


def card_error(code):
    return Refusal(402, {"error": {"type": "card_error", "code": code}})


def months_after(anchor, months):
    start = datetime.fromtimestamp(anchor, UTC)
    year, month = start.year, start.month + months
    while month > 12:
        year, month = year + 1, month - 12
    day = min(start.day, monthrange(year, month)[1])
    return int(start.replace(year=year, month=month, day=day).timestamp())


class StripeBooks(StandIn):
    def __init__(self):
        super().__init__()
        self.objects = {}

    @property
    def now(self):
        return int(self.clock.now().timestamp())

    def add(self, kind, **fields):
        made = {"id": new_id(kind[:3]), "object": kind, **fields}
        self.objects[made["id"]] = made
        return made

    def get(self, id):
        if id not in self.objects:
            raise invalid(f"No such object: {id}")
        return self.objects[id]

    def all(self, kind, **where):
        wanted = {"object": kind, **where}.items()
        return [one for one in self.objects.values() if all(one.get(k) == v for k, v in wanted)]

    def announce(self, type, thing):
        about = {name: thing[name] for name in ("id", "object", "customer")}
        self.events.append({"id": new_id("evt"), "type": type, "data": {"object": about}})

    def card(self, behaviour="pays"):
        """One that `pays`, `declines` or `asks` for confirmation. Change `_does` to change it."""
        return self.add("payment_method", customer=None, _does=behaviour)["id"]

    def charged(self, user):
        """The amount of each charge to a Moim user."""
        return [one["amount"] for one in self.of(user, "charge")]

    def of(self, user, kind):
        owners = self.all("customer", _user=user.id.removeprefix("User_"))
        return [one for owner in owners for one in self.all(kind, customer=owner["id"])]

    def invoice(self, customer, reason, subscription=None):
        details = {"subscription": subscription}
        return self.add(
            "invoice",
            customer=customer,
            status="draft",
            currency="krw",
            billing_reason=reason,
            created=self.now,
            attempt_count=0,
            **dict.fromkeys(("total", "amount_due", "amount_paid"), 0),
            parent=subscription and {"subscription_details": details},
            status_transitions={"paid_at": None},
            lines=listed([]),
            payments=listed([]),
            confirmation_secret=None,
            _subscription=subscription,
        )

    def bill(self, invoice, price, start, end, share=1):
        amount = round(price["unit_amount"] * share)
        pricing = {"price_details": {"price": price["id"], "product": price["product"]}}
        line = {"amount": amount, "period": {"start": start, "end": end}, "pricing": pricing}
        invoice["lines"]["data"].append({"object": "line_item", **line})
        invoice["amount_due"] = invoice["total"] = invoice["total"] + amount

    def finalize(self, invoice):
        secret = new_id("secret")
        intent = self.add("payment_intent", status="requires_payment_method", client_secret=secret)
        payment = {"type": "payment_intent", "payment_intent": intent["id"]}
        invoice["payments"] = listed(
            [{"object": "invoice_payment", "status": "open", "payment": payment}]
        )
        invoice.update(status="open", confirmation_secret={"client_secret": secret}, _intent=intent)
        return invoice

    def collect(self, invoice, card=None, *, confirmed=False):
        """Returns the code of the failure, if it fails."""
        subscription = self.objects.get(invoice["_subscription"], {})
        card = card or subscription.get("default_payment_method")
        does = self.get(card)["_does"] if card else "declines"
        if invoice["status"] == "draft":
            self.finalize(invoice)
        invoice["attempt_count"] += 1
        if does == "declines" or (does == "asks" and not confirmed):
            asks = does == "asks"
            invoice["_intent"]["status"] = "requires_action" if asks else "requires_payment_method"
            if invoice["billing_reason"] == "subscription_cycle":
                subscription["status"] = "past_due"
            self.announce("invoice.payment_failed", invoice)
            return "invoice_payment_intent_requires_action" if asks else "card_declined"
        invoice.update(status="paid", amount_paid=invoice["amount_due"])
        invoice["status_transitions"]["paid_at"] = self.now
        invoice["payments"]["data"][0]["status"] = "paid"
        charge = self.add(
            "charge",
            customer=invoice["customer"],
            amount=invoice["amount_paid"],
            amount_refunded=0,
            disputed=False,
            payment_intent=invoice["_intent"]["id"],
        )
        self.announce("charge.succeeded", charge)
        self.announce("invoice.paid", invoice)
        if subscription and subscription["status"] != "canceled":
            subscription.update(status="active", default_payment_method=card)
            if subscription["pending_update"]:
                subscription["items"]["data"][0]["price"] = subscription["_pending_price"]
                subscription["pending_update"] = None
            self.announce("customer.subscription.updated", subscription)
        return None

    def confirm(self, client_secret, card=None):
        """What Stripe.js does in the browser."""
        (invoice,) = self.all("invoice", confirmation_secret={"client_secret": client_secret})
        assert invoice["status"] == "open"
        assert self.collect(invoice, card or self.card(), confirmed=True) is None

    def refund(self, charge, amount):
        if amount > charge["amount"] - charge["amount_refunded"]:
            raise invalid("The charge has less left than that.")
        charge["amount_refunded"] += amount
        self.announce("charge.refunded", charge)
        fields = {"charge": charge["id"], "amount": amount, "created": self.now}
        return self.add("refund", status="succeeded", **fields)

    def catch_up(self, *, collect=False):
        """Starts the periods that are due. With `collect`, Stripe's own hour has passed too."""
        for subscription in self.all("subscription"):
            item = subscription["items"]["data"][0]
            running = subscription["status"] in ("active", "past_due")
            if running and item["current_period_end"] <= self.now:
                last = subscription["cancel_at"] == item["current_period_end"]
                if last or subscription["cancel_at_period_end"]:
                    subscription["status"] = "canceled"
                    self.announce("customer.subscription.deleted", subscription)
                    continue
                invoice = self.next_period(subscription, "subscription_cycle")
                self.announce("invoice.created", invoice)
                if collect:
                    self.collect(invoice)

    def next_period(self, subscription, reason):
        item, anchor = subscription["items"]["data"][0], subscription["billing_cycle_anchor"]
        subscription["_months"] += 1
        start, end = (months_after(anchor, subscription["_months"] - n) for n in (1, 0))
        item.update(current_period_start=start, current_period_end=end)
        invoice = self.invoice(subscription["customer"], reason, subscription["id"])
        self.bill(invoice, item["price"], start, end)
        return invoice
