"""docs/api.md and docs/subscriptions.md say what the server does."""

import json
import re

from core.errors import Code
from tests.support.manual import examples, operations, page


def test_every_error_code_is_explained():
    assert set(re.findall(r"^\| `([A-Z_]+)` \|", page("api"), re.MULTILINE)) - {"ID"} == set(Code)


async def test_the_api_examples_give_what_the_page_shows(room):
    def run(operation, **variables):
        return room.owner.send(operations("api"), {"id": room.id, **variables}, operation=operation)

    first = (await run("Page")).value["members"]
    rest = (await run("Page", after=first["pageInfo"]["endCursor"])).value["members"]
    assert [len(one["nodes"]) for one in (first, rest)] == [2, 1]
    assert await run("Rename", name=" ") == json.loads(examples("api", "json")[0])
    assert f"{(await run('Costly'))['extensions']['cost']} in all" in page("api")


async def test_the_subscription_example_misses_nothing(room):
    document, reader = operations("subscriptions"), room.participant
    start = (await reader.send(document, {"id": room.id}, operation="Start")).value
    missed = await room.say(room.owner, "In between")
    variables = {"id": room.id, "after": start["eventCursor"]}
    stream = await (await reader.socket()).subscribe(document, variables, operationName="Resume")
    assert (await stream.next())["message"] == {"id": missed, "content": "In between"}
