"""Webhooks are signed hints. What they hint at is read from the provider."""

import asyncio
import random
import time

from tests.memberships.helpers import MONTH_PRICE, YEAR_PRICE, billing, has, on


async def test_only_a_fresh_signature_on_the_very_body_is_accepted(shop):
    await shop.member("YEARLY")
    provider, http, path = shop.provider, shop.moim.http, f"/webhooks/{shop.provider.name}"
    event = provider.take_events()[0]
    body, headers = provider.signed(event)
    wrong_secret = "whsec_other" if shop.name == "STRIPE" else b"other"
    for content, sent, status in (
        (body, {}, 400),
        (body + " ", headers, 400),
        (b"\xff\xfe", headers, 400),
        (body, {name: "é,=".encode() for name in headers}, 400),
        (*provider.signed(event, wrong_secret), 400),
        (*provider.signed(event, timestamp=int(time.time()) - 600), 400),
        (b" " * (2**20 + 1), headers, 413),
    ):
        assert (await http.post(path, content=content, headers=sent)).status_code == status
    assert await shop.moim.run_queued() == []

    repeats = await asyncio.gather(*(provider.send(shop.moim, event) for _ in range(3)))
    assert {response.status_code for response in repeats} == {200}
    assert await shop.moim.run_queued() == ["billing-webhook"]
    other = "portone" if shop.name == "STRIPE" else "stripe"
    assert (await http.post(f"/webhooks/{other}", content=body)).status_code == 404


async def test_any_order_delay_and_repetition_gives_the_same_ledger(shop):
    """Everyone has the same history. Their webhooks are shuffled, held back, repeated and lost."""
    moim, provider, chance = shop.moim, shop.provider, random.Random(31)
    admin, users, held = await moim.user(role="ADMIN"), [], []

    async def some_webhooks(share):
        held.extend(provider.take_events())
        for event in chance.choices(held, k=int(len(held) * share)):
            await provider.send(moim, event)
            if chance.random() < 0.3:
                await moim.run_queued()

    for _ in range(5):
        users.append((await shop.member("MONTHLY"))[0])
    shop.move_to(on(2, 10))
    for user in users:
        provider.refund(shop.paid(user)[0], MONTH_PRICE // 4)
    await some_webhooks(0.3)
    shop.move_to(on(2, 25))
    for user in users:
        await admin.do("adjustMembership", userId=user.id, days=5, reason="A prize")
    shop.move_to(on(2, 28))
    provider.catch_up(collect=True)
    await some_webhooks(0.2)
    shop.move_to(on(3, 12))
    for user in users:
        provider.refund(shop.paid(user)[1], MONTH_PRICE)
    await some_webhooks(0.3)
    await moim.run_queued()
    shop.move_to(on(3, 14))
    await shop.reconcile()
    await some_webhooks(0.2)
    await moim.run_queued()

    first, *others = [await billing(user) for user in users]
    assert others == [first] * len(others)
    assert [(e["kind"], e["effectiveAt"], e["startsAt"], e["endsAt"]) for e in first["ledger"]] == [
        ("PAYMENT", on(1, 31), on(1, 31), on(2, 21)),
        ("REFUND", on(2, 10), None, None),
        ("ADJUSTMENT", on(2, 25), on(2, 25), on(3, 2)),
        ("PAYMENT", on(2, 28), on(3, 2), on(3, 12)),
        ("REFUND", on(3, 12), None, None),
    ]
    assert (first["expiry"], first["monthly"]) == (on(3, 12), None)


async def test_a_webhook_whose_job_gave_up_is_taken_up_again(shop):
    user, _ = await shop.member("YEARLY")
    shop.provider.refund(shop.paid(user)[0], YEAR_PRICE)
    shop.move_to(on(6, 1, 2026))
    await shop.moim.database.fetch("UPDATE billing_orders SET check_at = NULL")
    for event in shop.provider.take_events():
        await shop.provider.send(shop.moim, event)
    await shop.moim.database.fetch("DELETE FROM pgqueuer")
    shop.moim.clock.advance(minutes=61)
    await shop.reconcile()
    await has(user, payments=[(YEAR_PRICE, YEAR_PRICE, "REFUNDED")])


async def test_reconciling_alone_carries_a_membership_to_its_end(shop):
    user, _ = await shop.member("MONTHLY")
    for day in (on(2, 28), on(3, 31), on(4, 30), on(5, 31)):
        shop.move_to(day)
        shop.provider.catch_up(collect=True)
        shop.provider.take_events()
        shop.provider.down = True
        await shop.reconcile()
        shop.provider.down = False
        shop.moim.clock.advance(minutes=5)
        await shop.reconcile()
    await has(user, expiry=on(4, 30), monthly=None)
    assert shop.provider.charged(user) == [MONTH_PRICE] * 3


async def test_portone_grants_only_what_was_ordered(portone):
    provider, admin = portone.provider, await portone.moim.user(role="ADMIN")
    for changed, problem in (
        ({}, None),
        ({"total": 100}, "The price is 39,000."),
        ({"currency": "JPY"}, "It is not in KRW."),
        ({"customer": admin.id}, "Another customer paid it."),
        ({"channel": "TEST"}, "It was paid through a test channel."),
    ):
        user = await portone.moim.user()
        asked = (await portone.buy(user, "YEARLY")).value["checkout"]["portone"]
        assert provider.registered[asked["paymentId"]] == asked["totalAmount"] == YEAR_PRICE
        terms = {"customer": asked["customerId"], "total": YEAR_PRICE}
        provider.charge(asked["paymentId"], **terms, declined=True)
        await provider.deliver(portone.moim)
        provider.charge(asked["paymentId"], **terms | changed)
        await provider.deliver(portone.moim)
        await has(user, status="NON_MEMBER" if problem else "MEMBER")
        record = {"status": "HELD" if problem else "PAID", "problem": problem}
        assert await portone.records(admin, user, "status problem") == [record]

    assert (await portone.buy(user, "MONTHLY")).outcome == "REQUIRED"
    assert (await portone.buy(user, "MONTHLY", provider.card(user, "TEST"))).outcome == "NOT_FOUND"
    assert (await user.attempt("changePlan", tier="PRO")).outcome == "UNAVAILABLE"


async def test_stripe_grants_only_what_was_ordered(stripe):
    provider = stripe.provider
    for changed in ({"total": 100, "amount_due": 100}, {"currency": "usd"}, {"customer": "cus_2"}):
        user = await stripe.moim.user()
        secret = (await stripe.buy(user, "MONTHLY")).value["checkout"]["clientSecret"]
        provider.of(user, "invoice")[0].update(changed)
        provider.confirm(secret)
        await provider.deliver(stripe.moim)
        amount = changed.get("total", MONTH_PRICE)
        await has(user, status="NON_MEMBER", monthly=None, payments=[(amount, 0, "HELD")])


async def test_a_refund_that_fails_later_gives_the_time_back(stripe):
    user, _ = await stripe.member("YEARLY")
    (charge,) = stripe.paid(user)
    refund = stripe.provider.refund(charge, YEAR_PRICE)
    await stripe.provider.deliver(stripe.moim)
    await has(user, status="EXPIRED")
    refund["status"], charge["amount_refunded"] = "failed", 0
    await stripe.go_to(on(2, 2))
    await has(user, expiry=on(1, 31, 2026), payments=[(YEAR_PRICE, 0, "PAID")])
