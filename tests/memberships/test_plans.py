"""Space plans, by Stripe."""

from tests.memberships.helpers import CHECKOUT, billing, has, on, outcomes

PRO, PREMIUM = 29_000, 99_000
KIND = {"kind": "PLAN"}


async def change(user, tier, card=None):
    return (await user.do("changePlan", CHECKOUT, tier=tier, paymentMethod=card))["checkout"]


async def subscriber(stripe, tier):
    user, card = await stripe.moim.user(), stripe.provider.card()
    assert (await change(user, tier, card))["status"] == "DONE"
    return user, card


async def test_a_plan_holds_only_once_the_customer_has_confirmed(stripe):
    for card in (None, stripe.provider.card("asks")):
        user = await stripe.moim.user()
        abandoned = await change(user, "PREMIUM")
        checkout = await change(user, "PRO", card)
        assert checkout["status"] == "CONFIRM"
        assert await change(user, "PRO") == checkout != abandoned
        await stripe.provider.deliver(stripe.moim)
        await has(user, plan="FREE", paying={"state": "PENDING"})

        stripe.provider.confirm(checkout["clientSecret"], card)
        await user.do("refreshBilling")
        await has(user, plan="PRO", planExpiresAt=on(3, 7), payments=[(PRO, 0, "PAID")])
        statuses = [one["status"] for one in stripe.provider.of(user, "invoice")]
        assert statuses == ["void", "paid"]


async def test_an_upgrade_bills_the_rest_of_the_period_and_holds_once_paid(stripe):
    user, card = await subscriber(stripe, "PRO")
    stripe.move_to(on(2, 14))
    declined = stripe.provider.card("declines")
    result = await user.attempt("changePlan", tier="PREMIUM", paymentMethod=declined)
    assert result.outcome == "PAYMENT_FAILED"
    (subscription,) = stripe.provider.of(user, "subscription")
    assert subscription["default_payment_method"] == card

    stripe.provider.get(card)["_does"] = "asks"
    checkout = await change(user, "PREMIUM")
    assert await change(user, "PREMIUM") == checkout
    await has(user, plan="PRO")
    stripe.provider.confirm(checkout["clientSecret"])
    await stripe.provider.deliver(stripe.moim)
    await has(user, plan="PREMIUM", paying={"price": PREMIUM, "paidUntil": on(2, 28)})
    await stripe.go_to(on(2, 28))
    assert stripe.provider.charged(user) == [PRO, (PREMIUM - PRO) // 2, PREMIUM]

    hasty, _ = await subscriber(stripe, "PRO")
    await hasty.do("cancelSubscription", **KIND)
    clicks = [hasty.attempt("changePlan", tier="PREMIUM") for _ in range(3)]
    assert await outcomes(clicks) == ["OK"] * 3
    await has(hasty, plan="PREMIUM", paying={"renews": True})
    assert stripe.provider.charged(hasty) == [PRO, PREMIUM - PRO]


async def test_a_downgrade_holds_from_the_periods_end_and_deletes_nothing(stripe):
    (user, _), (waverer, _) = (
        await subscriber(stripe, "PREMIUM"),
        await subscriber(stripe, "PREMIUM"),
    )
    for n in range(2):
        await user.do("createSpace", name=f"Room {n}")
    for who, tier in ((user, "PRO"), (waverer, "PRO"), (waverer, "PREMIUM")):
        assert (await change(who, tier))["status"] == "DONE"
    await has(user, plan="PREMIUM", planExpiresAt=on(2, 28), paying={"product": "PRO"})

    stripe.move_to(on(2, 28))
    assert (await billing(user))["plan"] != "FREE"  # Before any job or webhook.
    await stripe.go_to(on(2, 28))
    await has(user, plan="PRO")
    assert stripe.provider.charged(user) == [PREMIUM, PRO]
    assert stripe.provider.charged(waverer) == [PREMIUM, PREMIUM]

    await change(user, "FREE")
    await has(user, plan="PRO", planExpiresAt=on(3, 31), paying={"renews": False})
    await stripe.go_to(on(3, 31))
    await has(user, plan="FREE", planExpiresAt=None, paying=None)
    viewer = await user.query("{ viewer { planUsage { ownedSpaces canCreateSpace } } }")
    assert viewer["planUsage"] == {"ownedSpaces": 2, "canCreateSpace": False}
    assert (await user.attempt("createSpace", name="One more")).outcome == "PLAN_REQUIRED"


async def test_a_failed_renewal_keeps_the_plan_for_the_grace_period(stripe):
    (payer, first), (lapser, second) = [await subscriber(stripe, "PRO") for _ in range(2)]
    stripe.decline(first), stripe.decline(second)
    await stripe.go_to(on(2, 28))
    await stripe.go_to(on(3, 6))
    await has(lapser, plan="PRO", paying={"state": "PAST_DUE", "graceEndsAt": on(3, 7)})
    assert (await payer.attempt("changePlan", tier="PREMIUM")).outcome == "WRONG_STATE"
    checkout = (await payer.do("updatePaymentMethod", CHECKOUT, **KIND))["checkout"]
    stripe.provider.confirm(checkout["clientSecret"])

    await stripe.go_to(on(3, 7))
    await has(payer, plan="PRO", paying={"state": "ACTIVE", "paidUntil": on(3, 31)})
    await has(lapser, plan="FREE", paying=None, payments=[(PRO, 0, "PAID"), (PRO, 0, "UNPAID")])
    assert [one["status"] for one in stripe.provider.of(lapser, "invoice")] == ["paid", "void"]
    assert stripe.provider.of(lapser, "subscription")[0]["status"] == "canceled"


async def test_a_full_refund_or_a_lost_dispute_takes_the_plan_back(stripe):
    admin = await stripe.moim.user(role="ADMIN")
    (user, _), (disputer, _) = await subscriber(stripe, "PRO"), await subscriber(stripe, "PRO")
    stripe.move_to(on(2, 14))
    await change(user, "PREMIUM")
    first, upgrade = stripe.paid(user)
    for charge, amount, plan in (
        (upgrade, 1_000, "PREMIUM"),
        (upgrade, upgrade["amount"] - 1_000, "PRO"),
        (first, PRO, "FREE"),
    ):
        stripe.provider.refund(charge, amount)
        await stripe.provider.deliver(stripe.moim)
        await has(user, plan=plan)

    (charge,) = stripe.paid(disputer)
    charge["disputed"] = True
    (record,) = await stripe.records(admin, disputer)
    await admin.do("refundPayment", recordId=record["id"], reason="Disputed")
    await stripe.moim.run_queued()
    refused = {"status": "PAID", "refundTarget": None, "refundRefused": True}
    assert await stripe.records(admin, disputer, " ".join(refused)) == [refused]
    now = stripe.provider.now
    stripe.provider.add("dispute", charge=charge["id"], status="lost", amount=PRO, created=now)
    await stripe.go_to(on(2, 15))
    await has(disputer, plan="FREE", paying=None, payments=[(PRO, PRO, "REFUNDED")])


async def test_the_better_of_a_granted_and_a_paid_plan_holds(stripe):
    admin = await stripe.moim.user(role="ADMIN")
    user = await stripe.moim.user(plan="PRO")
    await change(user, "PREMIUM", stripe.provider.card())
    await user.do("cancelSubscription", **KIND)
    await has(user, plan="PREMIUM", grantedPlan="PRO")
    await stripe.go_to(on(2, 28))
    await has(user, plan="PRO", planExpiresAt=None)

    payer, _ = await subscriber(stripe, "PRO")
    await admin.do("grantPlan", userId=payer.id, tier="PREMIUM", until=on(3, 10), reason="A trial")
    await has(payer, plan="PREMIUM", planExpiresAt=on(3, 10))
    await stripe.go_to(on(3, 10))
    await has(payer, plan="PRO", grantedPlan="FREE")
    chief = await stripe.moim.user(role="SUPER_ADMIN")
    await chief.do("grantPlan", userId=payer.id, tier="FREE", reason="Nothing to take")
    await has(payer, plan="PRO")


async def test_the_viewer_is_told_of_changes_and_can_resume(stripe):
    user, other = await stripe.moim.user(), await stripe.moim.user()
    query = """subscription($after: String) {
        billingChanges(after: $after) { topic cursor billing { plan { tier } } } }"""
    secret = (await change(user, "PRO"))["clientSecret"]
    cursor = (await user.query("{ viewer { billing { eventCursor } } }"))["billing"]["eventCursor"]
    live = await user.subscribe(query)
    await stripe.buy(other, "YEARLY", stripe.card(other))
    stripe.provider.confirm(secret)
    await stripe.provider.deliver(stripe.moim)

    events = await live.take(3)
    assert [event["topic"] for event in events] == ["PAYMENT", "SUBSCRIPTION", "PLAN"]
    assert events[-1]["billing"] == {"plan": {"tier": "PRO"}}
    assert await (await user.subscribe(query, after=cursor)).take(3) == events
    await stripe.buy(user, "YEARLY", stripe.card(user))
    assert [event["topic"] for event in await live.take(2)] == ["PAYMENT", "MEMBERSHIP"]
    assert await (await other.subscribe(query, after=cursor)).end() == "BAD_USER_INPUT"


async def test_a_cancellation_made_at_stripe_shows_and_can_be_undone(stripe):
    user, _ = await subscriber(stripe, "PRO")
    (subscription,) = stripe.provider.of(user, "subscription")
    subscription["cancel_at"] = subscription["items"]["data"][0]["current_period_end"]
    await stripe.provider.deliver(stripe.moim)
    await has(user, planExpiresAt=on(2, 28), paying={"renews": False})
    await user.do("resumeSubscription", **KIND)
    await has(user, planExpiresAt=on(3, 7), paying={"renews": True})
