"""The examples in docs/cohorts.md work."""

from functools import partial

from tests.cohorts.helpers import REVIEW, day
from tests.support.files import upload_image
from tests.support.manual import operations, succeed

EXAMPLES = operations("cohorts")
run = partial(succeed, EXAMPLES)


async def test_the_examples_run(moim):
    root = await moim.user(role="SUPER_ADMIN")
    id, code = (await run(root, "Create", start=day(moim), end=day(moim, 6)))["cohort"].values()
    await run(root, "Add", id=id)
    mina = moim.client((await run(moim.visitor, "SignIn", code=code))["session"]["token"])
    await run(mina, "Submit", id=id, photoId=await upload_image(mina), review=REVIEW)
    assert (await run(mina, "Books", id=id))["books"][0]["title"] == "어린 왕자"
    assert (await run(root, "Preview", id=id))["outcome"] == "TOO_FEW_PEOPLE"
    assert (await run(root, "Figures", id=id))["stats"]["todayRate"] == 1
