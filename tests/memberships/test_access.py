"""Who may do what, and what they get to see."""

from structlog.testing import capture_logs

from core.errors import Code
from core.ids import split_id
from datasources.accounts.tables import USERS
from datasources.reads import Reads
from permissions.checks import verdicts
from permissions.memberships.rules import MembershipRule
from permissions.viewer import SIGNED_OUT, Viewer
from resolvers.accounts import tokens
from resolvers.context import as_operator
from tests.memberships.helpers import YEAR_PRICE, has, on

OWN = [
    ("redeemGiftCode", {"code": "ABCD"}, "NOT_FOUND"),
    ("buyMembership", {"type": "YEARLY"}, "UNAVAILABLE"),
    ("changePlan", {"tier": "PRO"}, "UNAVAILABLE"),
    ("cancelSubscription", {"kind": "PLAN"}, "NOT_FOUND"),
    ("resumeSubscription", {"kind": "PLAN"}, "NOT_FOUND"),
    ("updatePaymentMethod", {"kind": "PLAN"}, "NOT_FOUND"),
    ("refreshBilling", {}, "OK"),
]


async def test_billing_needs_a_full_account_and_paying_needs_a_provider(moim, admin):
    user, anonymous = await moim.user(), await moim.user(kind="ANONYMOUS")
    await admin.do("adjustMembership", userId=user.id, days=3, reason="A prize")
    async with as_operator(moim.services) as ctx:
        (row,) = await USERS.by_id(ctx.db, [split_id(user.id)[1]])
        weak = moim.client((await tokens.issue(ctx, row, scope_id=row.id)).token)
    refusals = {moim.visitor: "UNAUTHENTICATED", anonymous: "FORBIDDEN", weak: "FORBIDDEN"}
    for name, given, outcome in OWN:
        assert (await user.attempt(name, **given)).outcome == outcome
        for client, code in refusals.items():
            assert (await client.attempt(name, **given)).outcome == code
    for client, code in refusals.items():
        result = await client.send("{ viewer { membership { type } billing { grantedPlan } } }")
        assert (result.codes, result.value["membership"]) == ([code], None)
        assert (
            await (await client.subscribe("subscription { billingChanges { topic } }")).end()
            == code
        )
    shown = await moim.visitor.send("{ paymentProviders membershipOffers { type price charges } }")
    offers = [tuple(offer.values()) for offer in shown["data"]["membershipOffers"]]
    assert offers == [("MONTHLY", 4_900, 3), ("YEARLY", 39_000, 1)]
    assert shown["data"]["paymentProviders"] == []


async def test_the_membership_rule_asks_for_many_viewers_in_one_statement(moim, admin):
    users = [await moim.user() for _ in range(3)]
    for user, days in zip(users, (2, 1), strict=False):
        await admin.do("adjustMembership", userId=user.id, days=days, reason="A prize")
    moim.clock.advance(days=1)
    viewers = [Viewer(split_id(user.id)[1]) for user in users] + [SIGNED_OUT]
    before, reads = moim.database.statements, Reads(moim.database, moim.clock)
    found = await verdicts(reads, MembershipRule.ACTIVE_MEMBERSHIP, [(v, None) for v in viewers])
    refused = [Code.MEMBERSHIP_REQUIRED, Code.MEMBERSHIP_REQUIRED, Code.UNAUTHENTICATED]
    assert [verdict and verdict.code for verdict in found] == [None, *refused]
    assert moim.database.statements == before + 1


async def test_admins_act_only_on_lower_roles_and_each_act_is_audited(portone):
    moim = portone.moim
    admin, peer = await moim.user(role="ADMIN"), await moim.user(role="ADMIN")
    moderator, (user, _) = await moim.user(role="MODERATOR"), await portone.member("YEARLY")
    await portone.buy(peer, "YEARLY", portone.card(peer))
    code = (await admin.do("createGiftCode", "giftCode { id }", durationDays=1))["giftCode"]["id"]

    async def acts(target):
        (record,) = await portone.records(admin, target)
        return [
            ("adjustMembership", {"userId": target.id, "days": -5, "reason": "Why"}),
            ("grantPlan", {"userId": target.id, "tier": "PRO", "reason": "Why"}),
            ("refundPayment", {"recordId": record["id"], "reason": "Why"}),
        ]

    stopping = {"kind": "PLAN", "reason": "Why"}
    for client, target in ((admin, peer), (moderator, user), (user, user)):
        result = await client.attempt("cancelUserSubscription", userId=target.id, **stopping)
        assert result.outcome == "FORBIDDEN"
    on_codes = [
        ("createGiftCode", {"durationDays": 1}),
        ("createGiftCodes", {"count": 2, "durationDays": 1}),
        ("setGiftCodeDisabled", {"giftCodeId": code, "disabled": True, "reason": "Why"}),
    ]
    for name, given in await acts(peer):
        for client in (admin, peer):
            assert (await client.attempt(name, **given)).outcome == "FORBIDDEN"
    for name, given in [*await acts(user), *on_codes]:
        for client in (user, moderator):
            assert (await client.attempt(name, **given)).outcome == "FORBIDDEN"
        await admin.do(name, **given)
    await has(user, expiry=on(1, 26, 2026), plan="PRO")

    sql = "SELECT action, details->>'reason' FROM audit_log WHERE actor_id = $1 ORDER BY number"
    assert list(map(tuple, await moim.database.fetch(sql, split_id(admin.id)[1]))) == [
        ("GIFT_CODES_CREATED", None),
        *(
            (action, "Why")
            for action in ("MEMBERSHIP_ADJUSTED", "PLAN_GRANTED", "REFUND_REQUESTED")
        ),
        *[("GIFT_CODES_CREATED", None)] * 2,
        ("GIFT_CODE_CHANGED", "Why"),
    ]
    (record,) = await portone.records(admin, user)
    for field in (
        "giftCodes { totalCount }",
        "billingRecords { totalCount }",
        f'userBilling(userId: "{user.id}") {{ grantedPlan }}',
        *(f'node(id: "{id}") {{ id }}' for id in (record["id"], code)),
    ):
        assert await admin.query(f"{{ {field} }}")
        for client in (user, moderator):
            assert (await client.send(f"{{ {field} }}")).codes == ["FORBIDDEN"]


async def test_adjustments_that_make_no_sense_are_refused(moim, admin):
    user, guest = await moim.user(), await moim.user(kind="GUEST")
    for target, days, reason, code in (
        (user, 0, "Why", "OUT_OF_RANGE"),
        (user, -1, "Why", "NOT_A_MEMBER"),
        (user, 1, " ", "REQUIRED"),
        (guest, 1, "Why", "FULL_ACCOUNT_REQUIRED"),
        (user, 3, "Why", "OK"),
        (user, -30, "More than is left", "OK"),
        (user, 2, "No debt is carried", "OK"),
    ):
        result = await admin.attempt("adjustMembership", userId=target.id, days=days, reason=reason)
        assert result.outcome == code
    await has(user, expiry=on(2, 2))


async def test_a_billing_key_is_never_stored_logged_or_shown_in_the_clear(portone):
    admin = await portone.moim.user(role="ADMIN")
    with capture_logs() as logs:
        user, key = await portone.member("MONTHLY")
        portone.provider.down = True
        result = await user.attempt("updatePaymentMethod", kind="MEMBERSHIP", paymentMethod=key)
    assert (result.outcome, len(logs)) == ("UNAVAILABLE", 1)
    stored = await portone.moim.database.fetch("SELECT t::text FROM billing_orders t")
    assert key not in f"{logs} {result} {[row[0] for row in stored]}"

    payment = portone.paid(user)[0]["id"]
    assert await portone.records(admin, user, "references { payment billingKey }") == [
        {
            "references": {
                "payment": f"{payment[:4]}****{payment[-4:]}",
                "billingKey": f"bill****{key[-4:]}",
            }
        }
    ]


async def test_statements_do_not_grow_with_payments(portone):
    admin = await portone.moim.user(role="ADMIN")
    user, card = await portone.member("YEARLY")
    records = """{ billingRecords(first: 50, status: PAID) { totalCount nodes {
        amount user { displayName } references { customer } } } }"""
    own = "{ viewer { billing { payments { nodes { amount } } ledger { nodes { days } } } } }"
    costs = []
    for _ in range(3):
        costs.append(
            [await portone.moim.statements(c.query(q)) for c, q in ((admin, records), (user, own))]
        )
        portone.moim.clock.advance(hours=1)
        await portone.buy(user, "YEARLY", card)
    listed = 5 if portone.moim.services.settings.executor == "reference" else 3
    assert costs == [[listed, 4]] * 3
    await has(user, payments=[(YEAR_PRICE, 0, "PAID")] * 4)
