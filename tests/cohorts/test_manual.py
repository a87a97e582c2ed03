"""The examples in docs/cohorts.md work."""

import re
from pathlib import Path

from tests.cohorts.helpers import REVIEW, day
from tests.support.files import upload_image

PAGE = (Path(__file__).parents[2] / "docs" / "cohorts.md").read_text(encoding="utf-8")
EXAMPLES = "\n".join(re.findall(r"```graphql\n(.*?)```", PAGE, re.DOTALL))


async def run(client, operation, **variables):
    result = await client.send(EXAMPLES, variables, operation=operation)
    assert "errors" not in result, result
    assert not result.value.get("userErrors"), result
    return result.value


async def test_the_examples_run(moim):
    root = await moim.user(role="SUPER_ADMIN")
    id, code = (await run(root, "Create", start=day(moim), end=day(moim, 6)))["cohort"].values()
    await run(root, "Add", id=id)
    mina = moim.client((await run(moim.visitor, "SignIn", code=code))["session"]["token"])
    await run(mina, "Submit", id=id, photoId=await upload_image(mina), review=REVIEW)
    assert (await run(mina, "Books", id=id))["books"][0]["title"] == "어린 왕자"
    assert (await run(root, "Preview", id=id))["outcome"] == "TOO_FEW_PEOPLE"
    assert (await run(root, "Figures", id=id))["stats"]["todayRate"] == 1
