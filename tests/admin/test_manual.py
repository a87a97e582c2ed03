"""The examples in the two pages work."""

from functools import partial

from tests.support.manual import operations, succeed

EXAMPLES = operations("administration", "personal-data")
run = partial(succeed, EXAMPLES)


async def test_the_examples_run(moim, room, staff):
    rude, root = room.participant, staff.root
    cursor = {"eventCursor": (await run(root, "Queue"))["eventCursor"]}
    filed = (await run(room.staff, "Report", id=await room.say(rude, "rude")))["reportId"]
    stream = await (await root.socket()).subscribe(EXAMPLES, cursor, operationName="Follow")
    assert (await stream.next())["report"] == {"id": filed, "status": "OPEN"}
    await run(root, "Resolve", id=filed)
    await run(root, "Suspend", id=rude.id)
    assert (await run(root, "Find", search=rude.id))["nodes"][0]["status"] == "SUSPENDED"
    assert len((await run(root, "Audit", id=rude.id))["entries"]["nodes"]) == 1
    secret = (await run(await moim.user(plan="PREMIUM"), "Key"))["secret"]
    assert await run(moim.client(secret), "KeySpaces") == {"nodes": []}
    await run(room.staff, "Export")
    assert (await run(room.staff, "Delete", me=room.staff.id))["deleted"]
