"""The examples in docs/spaces.md work."""

from functools import partial

from tests.support.manual import operations, succeed

EXAMPLES = operations("spaces")
run = partial(succeed, EXAMPLES)


async def test_the_examples_run(moim):
    owner, mina = await moim.user(plan="PRO"), await moim.user("민아")
    socket = await mina.socket()

    id = (await run(owner, "Create"))["space"]["id"]
    member = (await mina.do("joinSpace", "member { id }", spaceId=id))["member"]
    cursor = (await run(mina, "History", id=id))["eventCursor"]
    await run(owner, "Send", id=id)
    signals, events, presence = [
        await socket.subscribe(EXAMPLES, {"id": id, "eventCursor": cursor}, operationName=name)
        for name in ("Signals", "Follow", "Presence")
    ]
    assert (await events.next())["message"]["content"] == "안녕하세요"
    assert (await presence.next())["arrived"] == [member | {"name": "민아"}]
    await (await owner.socket()).subscribe(EXAMPLES, {"id": id}, operationName="Follow")
    await run(owner, "Signal", memberId=member["id"], payload="offer")
    assert (await signals.next())["payload"] == "offer"
    assert "독서 모임" in (await run(owner, "Export", id=id))["export"]["content"]
