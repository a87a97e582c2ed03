"""The examples in the docs work."""

import asyncio

from tests.support.manual import operations, succeed

EXAMPLES = operations("writings", "lessons")


async def test_the_examples_run(moim):
    teacher, known = await moim.user(), {}

    def run(client, operation):
        return succeed(EXAMPLES, client, operation, **known)

    async def follow(client, operation):
        return await (await client.socket()).subscribe(EXAMPLES, known, operationName=operation)

    team = (await run(teacher, "Team"))["team"]
    known |= {"teamId": team["id"], "code": team["code"]}
    known["topicId"] = (await run(teacher, "Topic"))["topic"]["id"]
    joined = await run(moim.visitor, "SignIn")
    child = moim.client(joined["session"]["token"])
    known |= {"studentId": joined["student"]["id"], "eventCursor": joined["student"]["eventCursor"]}
    known["writingId"] = (await run(child, "Write"))["writing"]["id"]
    await run(child, "Report")
    assert (await (await follow(teacher, "Monitor")).next())[0]["contentLength"] == 11
    await moim.run_queued()
    errors = (await (await follow(child, "Follow")).next())["analysis"]["spellingErrors"]
    assert errors == [{"original": "재미잇었다", "correction": "재미있었다"}]

    requests = await follow(child, "Requests")
    preview = asyncio.create_task(run(teacher, "Preview"))
    known |= await requests.next()
    await run(child, "Answer")
    assert (await preview)["preview"] == {"content": "<p>눈</p>"}
    assert (await run(child, "HandIn"))["writing"] == {"status": "PUBLISHED"}

    known["id"] = (await run(child, "Lessons"))["nodes"][0]["id"]
    assert (await run(child, "Try"))["attempt"]["score"] == 100
