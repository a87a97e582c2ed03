"""The examples in docs/places.md and docs/importing.md work."""

import json
import re
from functools import partial

from datasources.places.place_files import COLUMNS, read_places
from tests.support.files import upload_table
from tests.support.manual import operations, page, succeed

IMPORTING = page("importing")
EXAMPLES = operations("places", "importing")
LUNCH, PRINTED = re.search(r"cat lunch.csv\n(.*?)\$ .*?\n(.*?)\n", IMPORTING, re.DOTALL).groups()


async def test_the_examples_run(moim):
    owner = await moim.user()
    run = partial(succeed, EXAMPLES, owner)

    guide = {"guideId": (await run("Create"))["guide"]["id"]}
    await run("Review", placeId=(await run("Add", **guide))["place"]["id"])
    (place,) = (await run("Nearby", here={"lat": 37.56, "lng": 126.98}, **guide))["places"]["nodes"]
    assert place["stats"] == {"reviewCount": 1, "average": 5, "tier": "S"}

    variables = guide | {"queueCursor": (await run("Queue", **guide))["queueCursor"]}
    await (await moim.user()).do("joinGuide", nickname="민아", **guide)
    queue = await (await owner.socket()).subscribe(EXAMPLES, variables, operationName="FollowQueue")
    assert (await queue.next())["member"]["nickname"] == "민아"

    imported = await run("Import", fileId=await upload_table(owner, LUNCH), dryRun=False, **guide)
    assert imported["report"]["newCount"] == 1


def test_the_import_page_shows_what_is_read_and_every_header():
    assert [place.values for place in read_places(LUNCH.encode()).places] == [json.loads(PRINTED)]
    for column in COLUMNS:
        assert f"| `{column.name}` | {', '.join(column.aliases)} |" in IMPORTING
