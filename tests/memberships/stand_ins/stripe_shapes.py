"""Holds the Stripe stand-in, and what is sent to it, to the names in the SDK's own types."""

import re
import sys
from urllib.parse import parse_qsl

import stripe

_RESOURCES = {
    kind.OBJECT_NAME: kind
    for kind in (
        *(stripe.Charge, stripe.Customer, stripe.Dispute, stripe.Invoice, stripe.InvoiceItem),
        *(stripe.InvoiceLineItem, stripe.InvoicePayment, stripe.PaymentIntent),
        *(stripe.PaymentMethod, stripe.Price, stripe.Product, stripe.Refund),
        *(stripe.Subscription, stripe.SubscriptionItem),
    )
}
_ON_REQUEST = ("payments", "confirmation_secret")


def read_form(text, type_name):
    """`a[b][0]=c` as nested values, with every name checked against `stripe.params.TYPE`."""
    params = {}
    for name, value in parse_qsl(text, keep_blank_values=True):
        *path, last = re.findall(r"[^\[\]]+", name)
        place = params
        for part in path:
            place = place.setdefault(part, {})
        place[last] = value
    return _checked(params, getattr(stripe.params, type_name))


def _checked(value, kind):
    if not isinstance(value, dict):
        return value
    if all(name.isdigit() for name in value) and value:
        return [_checked(item, kind) for item in value.values()]
    if kind is None:
        return value
    checked = {}
    for name, item in value.items():
        inner = re.findall(r"\w+Params\w+", str(kind.__annotations__[name]))
        module = sys.modules[kind.__module__]
        checked[name] = _checked(item, getattr(module, inner[0]) if inner else None)
    return checked


def shown(value, expand, kind=None):
    """An answer: without our own `_` keys, and without what was not asked for."""
    if isinstance(value, list):
        return [shown(item, expand, kind) for item in value]
    if not isinstance(value, dict):
        return value
    kind = _RESOURCES.get(value.get("object"), kind)
    answer = {}
    for name, item in value.items():
        assert name[0] == "_" or kind is None or name in kind.__annotations__, (kind, name)
        if name[0] != "_" and (name not in _ON_REQUEST or name in expand):
            answer[name] = shown(item, expand, kind and kind._inner_class_types.get(name))
    return answer


def listed(items):
    return {"object": "list", "data": list(items), "has_more": False}
