"""A person's own data, and nobody else's."""

import io
import json

import httpx2
import pytest
from PIL import Image

from core.errors import unavailable
from datasources.accounts.tables import USERS
from resolvers.accounts import tokens
from resolvers.context import as_operator
from tests.admin.helpers import code_guest, export, guide_with, key, report, review
from tests.support.files import picture, upload_image


async def test_the_archive_holds_every_area_and_its_pictures(moim, room):
    me = room.participant
    guide = await guide_with(moim, me)
    await me.do("updateProfile", email="me@example.com", photoId=await upload_image(me))
    await review(me, guide, "내 리뷰", photoIds=[await upload_image(me, picture((30, 20)))])
    await me.do("createVisit", placeId=guide.place, visitedAt="2026-01-01T00:00:00Z")
    await me.do("requestPlaceChange", placeId=guide.place, type="PLACE_DELETE", note="폐업")
    await room.say(me, 'my "whisper"', whisperTo=room.owner.member_id)
    await report(me, await room.say(room.owner, "THEIRS", whisperTo=me.member_id), note="mine")
    await review(guide.owner, guide, "THEIRS")

    data, archive = await export(me)
    (profile,), (written,) = data["account"]["profile"], data["places"]["reviews"]
    assert (profile["email"], written["body"]) == ("me@example.com", "내 리뷰")
    assert Image.open(io.BytesIO(archive.read(written["photos"][0]))).size == (30, 20)
    assert sorted(archive.namelist()) == sorted(["data.json", profile["photo"], *written["photos"]])
    assert [one["content"] for one in data["spaces"]["messages"]] == ['my "whisper"']
    assert data["spaces"]["memberships"][0]["space"] == "Room"
    assert data["places"]["change_requests"][0]["note"] == "폐업"
    assert len(data["places"]["visits"]) == len(data["account"]["sign_ins"]) == 1
    assert data["account"]["reports"][0]["note"] == "mine"
    for private in ("THEIRS", key(room.owner.id), key(guide.owner.id), "digest"):
        assert str(private) not in json.dumps(data)


async def test_a_link_is_short_lived_limited_and_dies_with_its_token(moim):
    async def link():
        return (await user.do("createDataExport", "url"))["url"]

    async def status(url):
        return (await moim.http.get(url)).status_code

    user = await moim.user()
    url = await link()
    moim.clock.advance(seconds=299)
    assert [await status(url) for _ in range(11)] == [200] * 10 + [429]
    moim.clock.advance(seconds=1)
    for bad in (url, url[:-4], "/exports/x", "/exports/한글"):
        assert await status(bad) == 403
    url = await link()
    await user.do("signOut")
    assert await status(url) == 401
    assert (await moim.visitor.attempt("createDataExport")).outcome == "UNAUTHENTICATED"


async def test_a_weak_sign_in_gets_only_what_it_reaches(moim, room):
    guest = await room.guest()
    await room.say(guest, "hello")
    data, _ = await export(guest)
    assert [one["content"] for one in data["spaces"]["messages"]] == ["hello"]

    child, classmate = await code_guest(moim, "민준")
    await report(child, room.owner.id, note="He scares me.")
    data, _ = await export(classmate)
    assert list(data["account"]) == ["profile"]

    async with as_operator(moim.services) as ctx:
        (user,) = await USERS.by_id(ctx.db, [key(room.staff.id)])
        limited = moim.client((await tokens.issue(ctx, user, scope_id=key(room.id))).token)
    assert (await limited.attempt("createDataExport")).outcome == "FORBIDDEN"
    assert (await limited.attempt("deleteAccount", userId=room.staff.id)).outcome == "FORBIDDEN"


async def test_a_long_export_is_sent_while_it_is_read(moim, room, monkeypatch):
    me, count = room.participant, 450
    await room.say(me, "first")
    await moim.database.fetch(
        """
        INSERT INTO chat_messages (
            id, space_id, position, number, type, content, sender_id, sender_name, sender_kind,
            created_at)
        SELECT gen_random_uuid(), $1, 100 + n, 1 + n, 'MESSAGE',
            n || ' ' || (SELECT string_agg(md5(n || ' ' || m), '') FROM generate_series(1, 30) m),
            $2, 'Me', 'USER', now()
        FROM generate_series(1, $3) n
        """,
        *(key(room.id), key(me.id), count),
    )
    monkeypatch.setattr("gateway.routes.exports._WHOLE_BYTES", 1_000)
    first, *rest = (await export(me))[0]["spaces"]["messages"]
    assert first["content"] == "first"
    assert [int(one["content"].split()[0]) for one in rest] == list(range(1, count + 1))

    def failing(db, user_id):
        raise unavailable("The database has gone.")

    # An area that comes later fails, by when the messages have been sent.
    monkeypatch.setattr("datasources.writings.personal.records", failing)
    async with moim.http.stream("GET", (await me.do("createDataExport", "url"))["url"]) as response:
        assert response.status_code == 200
        with pytest.raises(httpx2.RemoteProtocolError):
            await response.aread()
