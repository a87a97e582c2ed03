"""The examples in docs/study.md and docs/shares.md work."""

from functools import partial

from tests.study.helpers import learner
from tests.support.manual import operations, succeed

EXAMPLES = operations("study", "shares")


async def test_the_examples_run(moim):
    user = await learner(moim)
    run = partial(succeed, EXAMPLES, user)

    assert "nodes" in await run("Search")
    session = (await run("Start"))["studySession"]
    assert (await run("Resume"))["study"]["currentSession"]["id"] == session["id"]
    key = session["queue"]["entries"][0]["item"]["key"]
    assert (await run("Review", session=session["id"], key=key))["card"]["state"] == "LEARNING"
    question = (await run("Quiz"))["quiz"]["questions"][0]
    assert (await run("Answer", question=question["id"]))["question"]["item"]
    assert (await run("Dashboard"))["study"]["streak"] == {"current": 1, "longest": 1}
    token = (await run("Share"))["share"]["token"]
    assert (await run("Open", token=token))["snapshot"]["streak"] == {"current": 1}
