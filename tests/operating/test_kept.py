"""This release opens the database that each release has left in `kept/`.

Its clock stands at the moment of the recording, so the answers do not age.
Until a version is released, `scripts/keep-database` records it again.
"""

import asyncio
import json
from datetime import datetime

import pytest

from gateway.operating.restore import restore
from tests.operating.keeping import KEPT, SETTINGS, ask
from tests.support.database import empty_database


@pytest.mark.parametrize("release", sorted({"0.1.0", *(one.stem for one in KEPT.glob("*.zip"))}))
async def test_a_kept_database_gives_the_recorded_answers(release, servers, start, tmp_path):
    backup = KEPT / f"{release}.zip"
    text = backup.with_suffix(".jsonl").read_text(encoding="utf-8")
    recorded, *questions = map(json.loads, text.splitlines())
    there = {"database_url": await empty_database(servers.database_url), "data": tmp_path}
    await asyncio.to_thread(restore, servers.model_copy(update=there | SETTINGS), backup)
    moim = await start(**there, **SETTINGS)
    moim.clock.moment = datetime.fromisoformat(recorded["now"])
    assert len(questions) > 100
    for question in questions:
        assert await ask(moim, question) == question["answer"], question["query"]
