"""The part of PortOne's V2 API that Moim calls. The SDK checks each answer as it reads it."""

import base64
import hmac
import json
import time
from datetime import datetime

from tests.memberships.stand_ins.base import Refusal, StandIn, new_id, route

API_SECRET, WEBHOOK_SECRET = "stand-in-secret", b"the stand-in's webhook secret"
_SHOP = {"merchantId": "merchant-1", "storeId": "store-1"}


def refusal(type, **more):
    return Refusal(400, {"type": type, **more})


def _channel(type):
    return {"type": type, "pgProvider": "TOSSPAYMENTS", "pgMerchantId": "shop"}


class LocalPortOne(StandIn):
    name = "portone"

    def __init__(self):
        super().__init__()
        self.keys, self.payments, self.schedules, self.registered = {}, {}, {}, {}
        self.declining = set()
        """Billing keys whose card is declined."""

    @property
    def settings(self):
        return {
            "portone_api_url": self.url,
            "portone_api_secret": API_SECRET,
            "portone_webhook_secret": "whsec_" + base64.b64encode(WEBHOOK_SECRET).decode(),
            "portone_store_id": "store-1",
            "portone_channel_key": "channel-key-1",
            "billing_key_secret": "a secret that is only for these tests",
        }

    @property
    def now(self):
        return self.clock.now().isoformat()

    def signed(self, event, secret=WEBHOOK_SECRET, timestamp=None):
        id, body, moment = event["id"], json.dumps(event["body"]), timestamp or int(time.time())
        mac = base64.b64encode(hmac.digest(secret, f"{id}.{moment}.{body}".encode(), "sha256"))
        headers = {"id": id, "timestamp": str(moment), "signature": f"v1,{mac.decode()}"}
        return body, {f"webhook-{name}": value for name, value in headers.items()}

    def card(self, user, channel="LIVE"):
        """Issues a billing key, as the browser would."""
        key = new_id("billing-key")
        self.keys[key] = _SHOP | {
            "status": "ISSUED",
            "billingKey": key,
            "channels": [_channel(channel)],
            "customer": {"id": user.id},
            "issuedAt": self.now,
        }
        return key

    def of(self, user):
        return [
            p for p in self.payments.values() if p["customer"]["id"] == user.id and "paidAt" in p
        ]

    def charged(self, user):
        return [payment["amount"]["total"] for payment in self.of(user)]

    def waiting(self, user):
        """When each of the user's scheduled charges is to be made."""
        own = [one for one in self.schedules.values() if one["customer"]["id"] == user.id]
        return [datetime.fromisoformat(s["timeToPay"]) for s in own if s["status"] == "SCHEDULED"]

    def charge(self, id, customer, total, currency="KRW", *, channel="LIVE", declined=False):
        """Also what the browser does, where the customer controls every value."""
        if "paidAt" in self.payments.get(id, {}):
            raise refusal("ALREADY_PAID")
        outcome = {"failedAt": self.now, "failure": {}} if declined else {"paidAt": self.now}
        amounts = dict.fromkeys(("taxFree", "discount", "cancelled", "cancelledTaxFree"), 0)
        self.payments[id] = (
            _SHOP
            | outcome
            | {
                "status": "FAILED" if declined else "PAID",
                "id": id,
                "transactionId": new_id("tx"),
                "channel": _channel(channel),
                "version": "V2",
                **dict.fromkeys(("requestedAt", "updatedAt", "statusChangedAt"), self.now),
                "orderName": "An order",
                "amount": amounts | {"total": total, "paid": total},
                "currency": currency,
                "customer": {"id": customer},
                "origin": {"platformType": "API", "ipAddress": "127.0.0.1"},
                "disputes": [],
            }
        )
        self._announce("Failed" if declined else "Paid", id)

    def refund(self, payment, amount):
        made = {"status": "SUCCEEDED", "id": new_id("cancel"), "totalAmount": amount}
        made |= {"taxFreeAmount": 0, "vatAmount": 0, "reason": "", "requestedAt": self.now}
        payment["amount"]["cancelled"] += amount
        whole = payment["amount"]["cancelled"] == payment["amount"]["total"]
        payment.update(status="CANCELLED" if whole else "PARTIAL_CANCELLED", cancelledAt=self.now)
        payment.setdefault("cancellations", []).append(made)
        kind = "Cancelled" if whole else "PartialCancelled"
        self._announce(kind, payment["id"], cancellationId=made["id"])
        return made

    def catch_up(self, *, collect=True):
        for one in self.schedules.values():
            due = datetime.fromisoformat(one["timeToPay"]) <= self.clock.now()
            if due and one["status"] == "SCHEDULED":
                declined = one["billingKey"] in self.declining
                payer, total = one["customer"]["id"], one["totalAmount"]
                self.charge(one["paymentId"], payer, total, declined=declined)
                status = "FAILED" if declined else "SUCCEEDED"
                one.update(status=status, startedAt=self.now, completedAt=self.now)

    def _announce(self, kind, id, **more):
        data = {"paymentId": id, "storeId": "store-1", "transactionId": new_id("tx"), **more}
        body = {"type": f"Transaction.{kind}", "timestamp": self.now, "data": data}
        self.events.append({"id": new_id("webhook"), "body": body})

    def answer(self, request, body, handler, ids):
        assert request.headers["authorization"] == f"PortOne {API_SECRET}"
        return handler(
            self, *ids, json.loads(body or request.query_params.get("requestBody", "{}"))
        )

    @route("GET", "/billing-keys/{}")
    def get_key(self, key, body=None):
        if key not in self.keys:
            raise refusal("BILLING_KEY_NOT_FOUND")
        return self.keys[key]

    def _usable(self, key):
        if self.get_key(key)["status"] == "DELETED":
            raise refusal("BILLING_KEY_ALREADY_DELETED")
        return key

    @route("DELETE", "/billing-keys/{}")
    def delete_key(self, key, body=None):
        self.keys[self._usable(key)].update(status="DELETED", deletedAt=self.now)
        return {"deletedAt": self.now}

    @route("POST", "/payments/{}/pre-register")
    def pre_register(self, id, body):
        self.registered[id] = body["totalAmount"]
        return {}

    @route("GET", "/payments/{}")
    def get_payment(self, id, body=None):
        if id not in self.payments:
            raise refusal("PAYMENT_NOT_FOUND")
        return self.payments[id]

    @route("POST", "/payments/{}/billing-key")
    def pay(self, id, body):
        self._unscheduled(id)
        declined = self._usable(body["billingKey"]) in self.declining
        payer, total = body["customer"]["id"], body["amount"]["total"]
        self.charge(id, payer, total, body["currency"], declined=declined)
        if declined:
            raise refusal("PG_PROVIDER", pgCode="DECLINED", pgMessage="한도 초과")
        return {"payment": {"pgTxId": new_id("pg"), "paidAt": self.now}}

    @route("POST", "/payments/{}/cancel")
    def cancel(self, id, body):
        amounts = self.get_payment(id)["amount"]
        if body["currentCancellableAmount"] != amounts["total"] - amounts["cancelled"]:
            raise refusal("CANCELLABLE_AMOUNT_CONSISTENCY_BROKEN")
        return {"cancellation": self.refund(self.payments[id], body["amount"])}

    def _unscheduled(self, id):
        if any(one["paymentId"] == id for one in self.schedules.values()):
            raise refusal("PAYMENT_SCHEDULE_ALREADY_EXISTS")

    @route("POST", "/payments/{}/schedule")
    def schedule(self, id, body):
        self._unscheduled(id)
        terms, schedule_id = body["payment"], new_id("schedule")
        assert datetime.fromisoformat(body["timeToPay"]) > self.clock.now()
        self.schedules[schedule_id] = _SHOP | {
            "status": "SCHEDULED",
            "id": schedule_id,
            "paymentId": id,
            "billingKey": self._usable(terms["billingKey"]),
            **{name: terms[name] for name in ("orderName", "customer", "currency")},
            **dict.fromkeys(("isCulturalExpense", "isEscrow"), False),
            "customData": "",
            "totalAmount": terms["amount"]["total"],
            "createdAt": self.now,
            "timeToPay": body["timeToPay"],
        }
        return {"schedule": {"id": schedule_id}}

    @route("GET", "/payment-schedules")
    def list_schedules(self, body):
        wanted, at = body["filter"], datetime.fromisoformat
        items = [
            one
            for one in self.schedules.values()
            if one["billingKey"] == wanted["billingKey"]
            and at(wanted["from"]) <= at(one["timeToPay"]) <= at(wanted["until"])
        ]
        return {"items": items, "page": {"number": 0, "size": 1_000, "totalCount": len(items)}}

    @route("DELETE", "/payment-schedules")
    def revoke(self, body):
        for id in body["scheduleIds"]:
            if self.schedules[id]["status"] != "SCHEDULED":
                raise refusal("PAYMENT_SCHEDULE_ALREADY_PROCESSED")
            self.schedules[id].update(status="REVOKED", revokedAt=self.now)
        return {"revokedScheduleIds": body["scheduleIds"]}
