"""Exporting, deleting an account, and being cancelled by an admin."""

import io
import json
from zipfile import ZipFile

from core.ids import key_of
from tests.memberships.helpers import MONTH_PRICE, has, on


async def test_deletion_ends_recurring_payments_and_keeps_the_books_anonymised(shop):
    admin = await shop.moim.user(role="ADMIN")
    user, card = await shop.member("MONTHLY")
    if shop.name == "STRIPE":
        await user.do("changePlan", tier="PRO", paymentMethod=card)
    charged = shop.provider.charged(user)

    link = (await user.do("createDataExport", "url"))["url"]
    with ZipFile(io.BytesIO((await shop.moim.http.get(link)).content)) as archive:
        text = archive.read("data.json").decode()
    exported = json.loads(text)["memberships"]
    assert sorted(one["amount"] for one in exported["payments"]) == charged
    assert (exported["membership"][0]["type"], len(exported["ledger"])) == ("MONTHLY", 1)
    assert card not in text

    shop.provider.down = True  # The deletion does not wait for the provider.
    await user.do("deleteAccount", userId=user.id)
    await shop.reconcile()
    shop.provider.down = False
    await shop.go_to(on(2, 1))
    await shop.go_to(on(3, 1))
    assert shop.provider.charged(user) == charged
    kept = await shop.records(admin, user, "amount user { displayName } references { billingKey }")
    assert sorted(one["amount"] for one in kept) == charged
    assert kept[0]["user"]["displayName"] != user.name
    assert kept[0]["references"] == {"billingKey": None}
    if shop.name == "PORTONE":
        assert shop.provider.keys[card]["status"] == "DELETED"
    gift = await admin.attempt("adjustMembership", userId=user.id, days=1, reason="Too late")
    assert gift.outcome == "WRONG_STATE"


async def test_an_admin_can_stop_someones_payments(shop):
    admin = await shop.moim.user(role="ADMIN")
    user, _ = await shop.member("MONTHLY")
    stop = {"userId": user.id, "kind": "MEMBERSHIP", "reason": "Suspended"}
    await admin.do("cancelUserSubscription", **stop)
    await shop.moim.run_queued()
    await has(user, expiry=on(2, 28), monthly={"renews": False})
    assert (await admin.attempt("cancelUserSubscription", **stop)).outcome == "NOT_FOUND"
    await shop.go_to(on(3, 1))
    assert shop.provider.charged(user) == [MONTH_PRICE]


async def test_someone_who_never_ordered_leaves_nothing_in_the_books(moim, admin):
    user = await moim.user()
    await admin.do("adjustMembership", userId=user.id, days=3, reason="A prize")
    await admin.do("grantPlan", userId=user.id, tier="PRO", reason="A trial")
    sql = """SELECT FROM billing_accounts WHERE id = $1
        UNION ALL SELECT FROM memberships WHERE id = $1
        UNION ALL SELECT FROM membership_ledger WHERE user_id = $1"""
    assert len(await moim.database.fetch(sql, key_of("User", user.id))) == 3
    await user.do("deleteAccount", userId=user.id)
    assert await moim.database.fetch(sql, key_of("User", user.id)) == []


async def test_a_purchase_under_way_does_not_charge_a_deleted_account(stripe):
    newcomer, (customer, _) = await stripe.moim.user(), await stripe.member("MONTHLY")
    for user, outcome, charged in (
        (newcomer, "UNAVAILABLE", []),
        (customer, "UNAUTHENTICATED", [MONTH_PRICE]),
    ):

        async def delete(user=user):
            stripe.provider.during_call = None
            await user.do("deleteAccount", userId=user.id)

        stripe.provider.during_call = delete
        result = await stripe.buy(user, "YEARLY", stripe.card(user))
        assert (stripe.provider.charged(user), result.outcome) == (charged, outcome)
