"""Failures at each step, and races with the provider. Money is neither lost nor taken twice."""

import asyncio
from functools import partial
from itertools import count
from uuid import UUID

import pytest

from core.errors import ApiError
from resolvers.billing.lease import leased
from tests.memberships.helpers import MONTH_PRICE, YEAR_PRICE, billing, has, on
from tests.memberships.stand_ins.portone import refusal


def writes(calls):
    """The numbers of the calls that change something, and of the reads that follow them."""
    changing = [n for n, call in enumerate(calls, 1) if not call.startswith("GET")]
    # Failing before a write leaves the provider as failing after the write just before it does.
    faults = [
        (n, done) for n in changing for done in (False, True) if done or n - 1 not in changing
    ]
    return [*faults, (len(calls), False)]


async def test_a_purchase_cut_off_at_any_step_is_charged_once(shop):
    provider = shop.provider
    for type, price in (("MONTHLY", MONTH_PRICE), ("YEARLY", YEAR_PRICE)):
        before = len(provider.calls)
        model, _ = await shop.member(type)
        steps, expected = writes(provider.calls[before:]), await billing(model)
        for number, done in steps:
            user = await shop.moim.user()
            card = shop.card(user)
            provider.fail_call(number, done=done)
            assert (await shop.buy(user, type, card)).outcome == "UNAVAILABLE"
            assert (await shop.buy(user, type, card)).outcome in ("OK", "ALREADY_DONE")
            assert provider.charged(user) == [price], (number, done)
            assert await billing(user) == expected, (number, done)
            if (shop.name, type) == ("PORTONE", "MONTHLY"):
                assert len(provider.waiting(user)) == 1


async def test_an_upgrade_cut_off_at_any_step_is_charged_once(stripe):
    provider = stripe.provider

    async def upgrade(fault=None):
        user = await stripe.moim.user()
        await user.do("changePlan", tier="PRO", paymentMethod=provider.card())
        before, given = len(provider.calls), {"tier": "PREMIUM", "paymentMethod": provider.card()}
        if fault:
            provider.fail_call(fault[0], done=fault[1])
            assert (await user.attempt("changePlan", **given)).outcome == "UNAVAILABLE"
        done = await user.do("changePlan", "billing { plan { tier } }", **given)
        assert done["billing"]["plan"]["tier"] == "PREMIUM"
        assert provider.charged(user) == [29_000, 70_000]
        return provider.calls[before:]

    for fault in writes(await upgrade())[-3:]:
        await upgrade(fault)


async def test_cancelling_as_a_renewal_is_drafted_does_not_charge_it(stripe):
    user, _ = await stripe.member("MONTHLY")
    stripe.move_to(on(2, 28))
    stripe.provider.catch_up()
    await user.do("cancelSubscription", kind="MEMBERSHIP")
    await stripe.provider.deliver(stripe.moim)
    assert stripe.provider.charged(user) == [MONTH_PRICE]
    assert stripe.provider.of(user, "subscription")[0]["status"] == "canceled"


async def test_a_payment_whose_answer_was_lost_is_found_without_a_retry(shop):
    before = len(shop.provider.calls)
    await shop.member("MONTHLY")
    calls = enumerate(shop.provider.calls[before:], 1)
    paying = next(n for n, call in calls if call.endswith(("/pay", "/billing-key")))
    user = await shop.moim.user()
    shop.provider.fail_call(paying, done=True)
    assert (await shop.buy(user, "MONTHLY", shop.card(user))).outcome == "UNAVAILABLE"
    await has(user, status="NON_MEMBER")
    shop.moim.clock.advance(minutes=5)
    await shop.reconcile()
    await has(user, status="MEMBER", expiry=on(2, 28), monthly={"renews": True})


async def test_a_refund_cut_off_at_any_step_is_made_once(shop):
    admin = await shop.moim.user(role="ADMIN")
    user, _ = await shop.member("YEARLY")
    (record,) = await shop.records(admin, user)
    for number in count(1):
        refund = {"recordId": record["id"], "totalAmount": number * 100, "reason": "Goodwill"}
        await admin.do("refundPayment", **refund)
        assert (await admin.attempt("refundPayment", **refund)).outcome == "WRONG_STATE"
        shop.provider.fail_call(number, done=True)
        try:
            await shop.moim.run_queued()
            break
        except ApiError:
            shop.moim.clock.advance(minutes=5)
            await shop.reconcile()
        await has(user, payments=[(YEAR_PRICE, number * 100, "PARTLY_REFUNDED")])
    assert number > 3


async def test_no_transaction_is_open_while_a_provider_is_called(shop):
    counts = []

    async def count_transactions():
        sql = "SELECT 1 FROM pg_stat_activity WHERE state = 'idle in transaction'"
        counts.append(len(await shop.moim.database.fetch(sql)))

    shop.provider.during_call = count_transactions
    user = await shop.moim.user()
    buy = partial(shop.buy, user, "MONTHLY", shop.card(user), key="one-purchase-once")
    first = await buy()
    assert (await buy()).value == first.value  # The key gives the first answer again.
    await user.do("cancelSubscription", kind="MEMBERSHIP")
    await shop.provider.deliver(shop.moim)
    assert set(counts) == {0}


async def test_a_dead_workers_lease_runs_out_and_it_can_write_no_more(stripe):
    user = await stripe.moim.user()
    async with leased(stripe.moim.services, UUID(user.id.removeprefix("User_"))) as stalled:
        stripe.moim.clock.advance(minutes=3)
        assert (await stripe.buy(user, "YEARLY", stripe.card(user))).outcome == "OK"
        with pytest.raises(ApiError, match="under way"):
            async with stalled.transaction():
                pass


async def test_a_lease_is_given_back_after_an_outage(stripe):
    user, database = await stripe.moim.user(), stripe.moim.database
    card = stripe.card(user)

    async def lose_postgres():
        database._probe = asyncio.Future()  # As while it is silent.

    stripe.provider.during_call = lose_postgres
    assert (await stripe.buy(user, "YEARLY", card)).outcome == "UNAVAILABLE"
    stripe.provider.during_call = database._probe = None
    assert (await stripe.buy(user, "YEARLY", card)).outcome == "OK"
    assert stripe.provider.charged(user) == [YEAR_PRICE]


async def test_a_checkout_paid_just_as_it_is_given_up_counts_and_does_not_recur(stripe):
    user, provider = await stripe.moim.user(), stripe.provider
    secret = (await stripe.buy(user, "MONTHLY")).value["checkout"]["clientSecret"]
    before = len(provider.calls)

    async def pay_after_the_first_look():
        if len(provider.calls) == before + 3:
            provider.confirm(secret)

    provider.during_call = pay_after_the_first_look
    await user.do("cancelSubscription", kind="MEMBERSHIP")
    await has(user, expiry=on(2, 28), monthly=None)
    await stripe.go_to(on(3, 1))
    assert provider.charged(user) == [MONTH_PRICE]


async def test_a_late_payment_for_an_expired_checkout_still_counts(portone):
    user = await portone.moim.user()
    asked = (await portone.buy(user, "YEARLY")).value["checkout"]["portone"]
    await portone.go_to(on(2, 2))
    assert (await portone.buy(user, "YEARLY")).value["checkout"]["portone"] != asked
    portone.provider.charge(asked["paymentId"], user.id, YEAR_PRICE)
    await portone.provider.deliver(portone.moim)
    await has(user, expiry=on(2, 2, 2026))


async def test_portone_moves_its_schedule_to_a_new_key_and_stops_without_one(portone):
    (user, old), provider, kind = await portone.member("MONTHLY"), portone.provider, "MEMBERSHIP"
    await user.do("cancelSubscription", kind=kind)
    provider.delete_key(old)
    assert (await user.attempt("resumeSubscription", kind=kind)).outcome == "PAYMENT_FAILED"
    await user.do("updatePaymentMethod", kind=kind, paymentMethod=provider.card(user))
    await user.do("resumeSubscription", kind=kind)
    newest = provider.card(user)
    await user.do("updatePaymentMethod", kind=kind, paymentMethod=newest)
    waiting = [one for one in provider.schedules.values() if one["status"] == "SCHEDULED"]
    assert [one["billingKey"] for one in waiting] == [newest]

    provider.declining.add(newest)
    await portone.go_to(on(2, 28))
    provider.declining.clear()
    await portone.go_to(on(3, 1))
    await has(user, expiry=on(4, 1), monthly={"state": "ACTIVE", "paidUntil": on(3, 31)})


async def test_stripe_stops_after_the_last_month_even_while_moim_is_down(stripe):
    (steady, _), (waverer, _) = await stripe.member("MONTHLY"), await stripe.member("MONTHLY")
    for name in ("cancelSubscription", "resumeSubscription"):
        await waverer.do(name, kind="MEMBERSHIP")
    for day in (on(2, 28), on(3, 31), on(4, 30), on(5, 31)):
        stripe.move_to(day)
        stripe.provider.catch_up(collect=True)
    await stripe.reconcile()
    for user in (steady, waverer):
        assert stripe.provider.charged(user) == [MONTH_PRICE] * 3
        await has(user, expiry=on(4, 30), monthly=None)


async def test_a_last_month_that_fails_can_still_be_paid(stripe):
    user, card = await stripe.member("MONTHLY")
    await stripe.go_to(on(2, 28))
    stripe.decline(card)
    await stripe.go_to(on(3, 31))
    await has(user, monthly={"state": "PAST_DUE", "renews": True})
    await user.do("updatePaymentMethod", kind="MEMBERSHIP", paymentMethod=stripe.card(user))
    await has(user, expiry=on(4, 30), monthly={"charges": 3, "renews": False})


async def test_a_refund_that_keeps_failing_does_not_hold_up_a_cancellation(portone):
    admin, (user, _) = await portone.moim.user(role="ADMIN"), await portone.member("MONTHLY")
    (record,), provider = await portone.records(admin, user), portone.provider
    # The provider's balance now never matches the one that a refund expects.
    portone.paid(user)[0]["amount"]["cancelled"] = 1
    await admin.do("refundPayment", recordId=record["id"], reason="Asked")
    await user.attempt("cancelSubscription", kind="MEMBERSHIP")
    assert provider.calls[-1].endswith("/cancel")
    assert provider.waiting(user) == []


async def test_a_refund_that_can_never_be_made_is_refused_and_not_retried(portone, monkeypatch):
    admin, (user, _) = await portone.moim.user(role="ADMIN"), await portone.member("YEARLY")
    (record,) = await portone.records(admin, user)

    def refuse(payment, amount):
        raise refusal("CANCEL_TAX_AMOUNT_EXCEEDS_CANCELLABLE_TAX_AMOUNT")

    monkeypatch.setattr(portone.provider, "refund", refuse)
    await admin.do("refundPayment", recordId=record["id"], reason="Asked")
    await portone.moim.run_queued()
    refused = {"status": "PAID", "refundTarget": None, "refundRefused": True}
    assert await portone.records(admin, user, " ".join(refused)) == [refused]


async def test_a_dispute_lost_months_later_reaches_the_books(stripe):
    user, _ = await stripe.member("MONTHLY")
    await user.do("cancelSubscription", kind="MEMBERSHIP")
    await stripe.go_to(on(6, 1))
    (charge,), now = stripe.paid(user), stripe.provider.now
    charge["disputed"] = True
    lost = {"charge": charge["id"], "status": "lost", "amount": MONTH_PRICE, "created": now}
    stripe.provider.add("dispute", **lost)
    await stripe.go_to(on(6, 8))
    await has(user, payments=[(MONTH_PRICE, MONTH_PRICE, "REFUNDED")])
