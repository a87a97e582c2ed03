"""The examples in docs/memberships.md and docs/billing.md work."""

import re
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"
PAGES = "".join((DOCS / f"{name}.md").read_text("utf-8") for name in ("memberships", "billing"))
EXAMPLES = "\n".join(re.findall(r"```graphql\n(.*?)```", PAGES, re.DOTALL))


async def test_the_examples_run(stripe):
    user = await stripe.moim.user(role="ADMIN")

    async def run(operation, **variables):
        result = await user.send(EXAMPLES, variables, operation=operation)
        assert "errors" not in result, result
        return result.value

    after = {"after": (await run("Billing"))["billing"]["eventCursor"]}
    await run("Redeem", code=(await run("Print"))["giftCodes"][49]["code"])
    assert (await run("Membership"))["status"] == "MEMBER"
    assert (await run("Ledger"))["billing"]["ledger"]["nodes"][0]["days"] == 30
    assert (await run("Upgrade", card=stripe.card(user)))["billing"]["plan"]["tier"] == "PRO"
    changes = await (await user.socket()).subscribe(EXAMPLES, after, operationName="Changes")
    assert (await changes.next())["topic"] == "MEMBERSHIP"
