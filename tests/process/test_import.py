"""`moim import data`, beside a running server."""

import json

from datasources.imports import id_map
from tests.support.imports import THEN
from tests.support.processes import kill, until

MESSAGES = 3_000
WAITING = """
SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'transactionid'
"""


async def test_an_import_that_was_killed_goes_on_with_no_duplicates(run, external, start, tmp_path):
    await run("migrate", env=external).output()
    moim = await start(database_url=external["MOIM_DATABASE_URL"])
    ann = await moim.user("Ann")
    said = {"record": "message", "spaceId": "s", "senderId": ann.id, "createdAt": THEN}
    space = {"record": "space", "id": "s", "ownerId": ann.id, "name": "Room", "createdAt": THEN}
    lines = [json.dumps({**said, "id": n, "content": str(n)}) for n in range(MESSAGES)]
    (tmp_path / "messages.jsonl").write_text("\n".join([*lines, "oops"]))
    (tmp_path / "spaces.jsonl").write_text(json.dumps(space))
    command = ("import", "data", "messages.jsonl", "spaces.jsonl", "--map")

    async def stored():
        rows = await moim.database.fetch("SELECT content FROM chat_messages ORDER BY position")
        return [row[0] for row in rows]

    # Holding the last message's entry in the map stops the import inside its last batch.
    async with moim.database.transaction() as holder:
        await id_map.add(holder, "message", {id_map.digest_of("message", str(MESSAGES - 1)): None})
        first = run(*command, "ids.jsonl", env=external)
        await until(lambda: moim.database.fetch(WAITING))
        kill(first.family())
        await holder.fetch("DELETE FROM imported_ids WHERE kind = 'message' AND new_id IS NULL")
    assert len(await stored()) == MESSAGES - 1_000

    second = run(*command, "ids.jsonl", env=external)
    assert await second.status() == 1
    assert second.stderr.startswith(f"messages.jsonl:{MESSAGES + 1}: This is not one JSON object")
    assert f"message: 1,000 new, {MESSAGES - 1_000:,} already imported\n" in second.stdout
    assert await stored() == [str(n) for n in range(MESSAGES)]
    new_space, *others = map(json.loads, (tmp_path / "ids.jsonl").read_text().splitlines())
    assert len({one["newId"] for one in others}) == MESSAGES
    read = await ann.query(
        f'{{ space(id: "{new_space["newId"]}") {{ messages(last: 1) {{ totalCount }} }} }}'
    )
    assert read["messages"]["totalCount"] == MESSAGES
    assert "would overwrite" in await run(*command, "spaces.jsonl", env=external).error()
