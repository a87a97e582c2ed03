"""This release opens the database that each release has left in `kept/`.

Its clock stands at the moment of the recording, so the answers do not age.
"""

import asyncio
import json
import shutil
from datetime import datetime

import pytest

from gateway.operating.restore import restore
from tests.operating.keeping import (
    CHECKSUMS,
    KEPT,
    SETTINGS,
    SUFFIXES,
    ask,
    checksum,
    checksums,
    keep,
    token,
)
from tests.support.database import empty_database

RELEASES = sorted({"0.1.0", *(one.stem for one in KEPT.glob("*.zip"))})


def test_the_kept_files_are_as_they_were_released():
    names = [release + suffix for release in RELEASES for suffix in SUFFIXES]
    assert {name: checksum(KEPT / name) for name in names} == checksums()


@pytest.mark.parametrize("left", [CHECKSUMS, "0.1.0.zip"])
def test_a_kept_release_is_never_made_again(left, tmp_path):
    (tmp_path / CHECKSUMS).touch()
    shutil.copy(KEPT / left, tmp_path)
    before = {file: checksum(file) for file in tmp_path.iterdir()}
    with pytest.raises(SystemExit, match=r"0\.1\.0 is kept already"):
        keep("0.1.0", tmp_path)
    assert {file: checksum(file) for file in tmp_path.iterdir()} == before


@pytest.mark.parametrize("release", RELEASES)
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

    moim.clock.advance(days=1)
    for persona in ("space-owner", "space-guest"):
        old, me = moim.client(token(persona)), "{ viewer { user { id kind } } }"
        new = moim.client((await old.do("renewAccessToken", "token"))["token"])
        assert new.token != old.token
        assert await new.query(me) == await old.query(me)
