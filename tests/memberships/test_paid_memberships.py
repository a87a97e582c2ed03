"""The life of a paid membership, the same through either provider."""

from tests.memberships.helpers import MONTH_PRICE, YEAR_PRICE, billing, has, on, outcomes

PAID = (MONTH_PRICE, 0, "PAID")
KIND = {"kind": "MEMBERSHIP"}


async def test_monthly_follows_the_calendar_and_ends_after_three_charges(shop):
    user, card = await shop.member("MONTHLY")
    membership = {"type": "MONTHLY", "source": "SUBSCRIPTION", "expiresAt": on(2, 28)}
    await has(user, status="MEMBER", membership=membership, monthly={"renews": True})

    await shop.go_to(on(2, 28))
    await has(user, status="MEMBER", expiry=on(3, 31))
    assert (await shop.buy(user, "MONTHLY", card)).outcome == "ALREADY_DONE"
    await shop.go_to(on(3, 31))
    await has(user, expiry=on(4, 30), monthly={"charges": 3, "renews": False, "state": "ACTIVE"})
    assert (await user.attempt("resumeSubscription", **KIND)).outcome == "LIMIT_REACHED"

    await shop.go_to(on(4, 30))
    await shop.go_to(on(6, 1))
    await has(user, status="EXPIRED", expiry=on(4, 30), monthly=None, payments=[PAID] * 3)
    assert shop.provider.charged(user) == [MONTH_PRICE] * 3


async def test_yearly_is_one_payment_that_starts_after_what_is_left(shop):
    admin, user = await shop.moim.user(role="ADMIN"), await shop.moim.user()
    await admin.do("adjustMembership", userId=user.id, days=10, reason="A prize")
    shop.move_to(on(2, 1))
    assert (await shop.buy(user, "YEARLY", shop.card(user))).outcome == "OK"
    year = {"type": "YEARLY", "source": "ONE_TIME", "expiresAt": on(2, 10, 2026)}
    await has(user, membership=year, monthly=None)
    assert (await user.attempt("cancelSubscription", **KIND)).outcome == "NOT_FOUND"

    await shop.go_to(on(2, 10, 2026))
    await has(user, status="EXPIRED")
    assert shop.provider.charged(user) == [YEAR_PRICE]


async def test_cancelling_keeps_what_was_paid_for_and_can_be_undone(shop):
    (leaver, _), (stayer, _) = await shop.member("MONTHLY"), await shop.member("MONTHLY")
    for user in (leaver, stayer, stayer):
        await user.do("cancelSubscription", **KIND)
    await has(leaver, status="MEMBER", expiry=on(2, 28), monthly={"renews": False})
    for _ in range(2):
        await stayer.do("resumeSubscription", **KIND)

    await shop.go_to(on(3, 1))
    await has(leaver, status="EXPIRED", monthly=None)
    await has(stayer, status="MEMBER", monthly={"paidUntil": on(3, 31)})
    assert [len(shop.provider.charged(user)) for user in (leaver, stayer)] == [1, 2]
    assert (await leaver.attempt("resumeSubscription", **KIND)).outcome == "NOT_FOUND"


async def test_a_declined_or_foreign_method_grants_nothing(shop):
    other, theirs = await shop.member("MONTHLY")
    user = await shop.moim.user()
    for type in ("MONTHLY", "YEARLY"):
        for card, code in (
            (shop.decline(shop.card(user)), "PAYMENT_FAILED"),
            (theirs, "NOT_FOUND"),
            ("pm_unheard_of", "NOT_FOUND"),
            ("../customers", "INVALID"),
        ):
            assert (await shop.buy(user, type, card)).outcome == code
    await shop.provider.deliver(shop.moim)
    await has(user, status="NON_MEMBER", monthly=None)
    assert {status for *_, status in (await billing(user))["payments"]} == {"UNPAID"}
    assert (await shop.buy(user, "MONTHLY", shop.card(user))).outcome == "OK"
    assert shop.provider.charged(user) == shop.provider.charged(other) == [MONTH_PRICE]


async def test_a_failed_renewal_can_be_paid_until_the_grace_period_ends(shop):
    members = [await shop.member("MONTHLY") for _ in range(3)]
    payer, lapser, leaver = (user for user, _ in members)
    for _, card in members:
        shop.decline(card)
    await shop.go_to(on(2, 28))
    await has(payer, status="EXPIRED", monthly={"state": "PAST_DUE", "graceEndsAt": on(3, 7)})

    await shop.go_to(on(3, 2))
    await leaver.do("cancelSubscription", **KIND)
    await has(leaver, monthly=None)
    bad = shop.decline(shop.card(payer))
    result = await payer.attempt("updatePaymentMethod", paymentMethod=bad, **KIND)
    assert result.outcome == "PAYMENT_FAILED"
    await payer.do("updatePaymentMethod", paymentMethod=shop.card(payer), **KIND)
    # The month that was paid for is whole: 31 days from the payment.
    await has(payer, expiry=on(4, 2), monthly={"state": "ACTIVE", "paidUntil": on(3, 31)})

    await shop.go_to(on(3, 7))
    await has(lapser, status="EXPIRED", monthly=None)
    await shop.go_to(on(3, 31))
    assert [len(shop.provider.charged(user)) for user, _ in members] == [3, 1, 1]


async def test_many_clicks_at_once_charge_once(shop):
    for type, price in (("MONTHLY", MONTH_PRICE), ("YEARLY", YEAR_PRICE)):
        user = await shop.moim.user()
        card = shop.card(user)
        clicks = [shop.buy(user, type, card, key=f"the-same-button-{n}") for n in range(4)]
        assert await outcomes(clicks) == ["ALREADY_DONE"] * 3 + ["OK"]
        await shop.provider.deliver(shop.moim)
        assert shop.provider.charged(user) == [price]
        assert len((await billing(user))["ledger"]) == 1


async def test_refunds_take_back_unused_time_only(shop):
    admin = await shop.moim.user(role="ADMIN")
    user, _ = await shop.member("MONTHLY")
    await admin.do("adjustMembership", userId=user.id, days=10, reason="A prize")
    (record,) = await shop.records(admin, user)

    async def refund(**amount):
        result = await admin.attempt(
            "refundPayment", recordId=record["id"], reason="Asked", **amount
        )
        await shop.moim.run_queued()
        return result.outcome

    shop.move_to(on(2, 5))
    assert await refund(totalAmount=MONTH_PRICE + 1) == "OUT_OF_RANGE"
    assert [await refund(totalAmount=MONTH_PRICE // 4) for _ in range(2)] == ["OK", "ALREADY_DONE"]
    await has(user, expiry=on(3, 3), payments=[(MONTH_PRICE, MONTH_PRICE // 4, "PARTLY_REFUNDED")])

    shop.move_to(on(2, 10))
    assert await refund() == "OK"
    await shop.provider.deliver(shop.moim)
    await has(user, monthly=None, payments=[(MONTH_PRICE, MONTH_PRICE, "REFUNDED")])
    assert [(e["kind"], e["startsAt"], e["endsAt"]) for e in (await billing(user))["ledger"]] == [
        ("PAYMENT", on(1, 31), on(2, 10)),
        ("ADJUSTMENT", on(2, 10), on(2, 20)),
        ("REFUND", None, None),
        ("REFUND", None, None),
    ]
    await shop.go_to(on(3, 1))
    assert shop.provider.charged(user) == [MONTH_PRICE]
