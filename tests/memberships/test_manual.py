"""The examples in docs/memberships.md and docs/billing.md work."""

from functools import partial

from tests.support.manual import operations, succeed

EXAMPLES = operations("memberships", "billing")


async def test_the_examples_run(stripe):
    user = await stripe.moim.user(role="ADMIN")
    run = partial(succeed, EXAMPLES, user)

    after = {"after": (await run("Billing"))["billing"]["eventCursor"]}
    await run("Redeem", code=(await run("Print"))["giftCodes"][49]["code"])
    assert (await run("Membership"))["status"] == "MEMBER"
    assert (await run("Ledger"))["billing"]["ledger"]["nodes"][0]["days"] == 30
    assert (await run("Upgrade", card=stripe.card(user)))["billing"]["plan"]["tier"] == "PRO"
    changes = await (await user.socket()).subscribe(EXAMPLES, after, operationName="Changes")
    assert (await changes.next())["topic"] == "MEMBERSHIP"
