"""Reasons, params, and the language of messages."""

import asyncio
import json
import pickle
import sys
from types import SimpleNamespace
from uuid import uuid4

import pytest

import moim as public
from core.areas import load_areas
from core.errors import Reason, SetupError
from core.ids import global_id
from core.languages import Languages
from tests.admin.helpers import guide_with
from tests.support.files import table, upload_table
from tests.support.manual import examples
from tests.support.sockets import LegacySocket, Socket
from tests.support.spaces import EVENTS, Room
from tests.support.transports import sse_events
from tests.writings.helpers import new_class

KOREAN = {"accept-language": "ko-KR,ko;q=0.9,en-US;q=0.8"}
RENAME = """mutation RenameSpace($spaceId: ID!, $name: String!) {
  updateSpace(input: { spaceId: $spaceId, name: $name }) {
    userErrors { code reason params { name value } message }
  }
}"""
HEADER = 'msgid ""\nmsgstr "Content-Type: text/plain; charset=UTF-8\\n"\n\n'


def why(result):
    (error,) = result["errors"]
    return tuple(error["extensions"][key] for key in ("code", "reason", "params"))


async def mutate(client, name, headers=None, /, **given):
    query = f"""mutation($input: {name[0].upper()}{name[1:]}Input!) {{
      {name}(input: $input) {{ userErrors {{ code reason params {{ name value }} message }} }} }}"""
    return await client.send(query, {"input": given}, headers=headers)


async def socket_in(client, locale, kind=Socket, **options):
    socket = await kind.open(client.endpoint, **options)
    await socket.send({"type": "connection_init", "payload": client.headers | {"locale": locale}})
    assert (await socket.receive())["type"] == "connection_ack"
    return socket


@pytest.mark.parametrize(
    ("accepted", "tag"),
    [
        (None, "en"),
        ("", "en"),
        ("ko", "ko"),
        ("KO_kr", "ko"),
        (b"ko-Kore-KR", "ko"),
        ("kok", "en"),
        ("en-US,en;q=0.9,ko;q=0.8", "en"),
        ("en;q=0.5, ko ; q=0.501", "ko"),
        ("en,ko", "en"),
        ("fr,ko;q=0.1", "ko"),
        ("ko;q=0", "en"),
        ("ko-KR,ko;q=0", "en"),
        ("*", "en"),
        ("*,en;q=0.1", "ko"),
        ("ko;q=2,ko;q=nan,;,\xff", "en"),
        (["ko"], "en"),
    ],
)
def test_the_best_language_is_chosen(accepted, tag):
    assert load_areas().derived(Languages).preferred(accepted).tag == tag


def test_a_value_is_never_read_as_a_template():
    reason = Reason("TAKEN", "{name} is taken.", name="{row}").within("{row}: {message}", row=3)
    for copy in (Reason.restored(reason.stored()), pickle.loads(pickle.dumps(reason))):
        assert copy.translated({(None, "{name} is taken."): "{name}!"}) == "3: {row}!"
        assert (copy.name, copy.params) == ("TAKEN", {"name": "{row}", "row": 3})


async def test_a_user_error_has_its_limit_in_either_language(room):
    variables = {"spaceId": room.id, "name": "x" * 500}
    (english,), (korean,) = [
        (await room.owner.send(RENAME, variables, headers=headers)).value["userErrors"]
        for headers in (None, KOREAN)
    ]
    (most,) = english["params"]
    assert (english["code"], english["reason"], most["name"]) == (
        "TOO_LONG",
        "TEXT_TOO_LONG",
        "most",
    )
    assert english["message"] == f"Use at most {most['value']} characters."
    assert korean == english | {"message": f"{most['value']}자 이내로 입력해 주세요."}


async def test_denials_that_share_a_code_have_their_own_reasons(moim):
    room = await Room.create(moim, allowGuests=False)
    muted, banned, outsider = await room.join(), await room.join(), await moim.user()
    select = "member { restrictedUntil }"
    made = await room.owner.do("muteSpaceMember", select, memberId=muted.member_id, minutes=10)
    until = made["member"]["restrictedUntil"]
    await room.owner.do("kickSpaceMember", memberId=banned.member_id, ban=True)

    said = await mutate(muted, "sendChatMessage", KOREAN, spaceId=room.id, content="Hi")
    assert why(said) == ("FORBIDDEN", "MUTED", {"until": until})
    (shown,) = [json.loads(one) for one in examples("api", "json") if "MUTED" in one]
    assert said["errors"][0]["message"] == shown["message"]
    said = await mutate(outsider, "sendChatMessage", spaceId=room.id, content="Hi")
    assert why(said) == ("FORBIDDEN", "NOT_A_MEMBER", {})
    assert why(await mutate(banned, "joinSpace", spaceId=room.id)) == ("FORBIDDEN", "BANNED", {})
    joined = await mutate(moim.visitor, "joinSpaceAsGuest", spaceId=room.id, name="Guest")
    assert why(joined) == ("FORBIDDEN", "GUESTS_NOT_ALLOWED", {})
    listed = f'{{ space(id: "{room.id}") {{ messages {{ totalCount }} }} }}'
    assert why(await outsider.send(listed)) == ("FORBIDDEN", "NOT_A_MEMBER", {})


async def test_a_hidden_thing_reads_as_a_missing_one(moim):
    room, outsider = await Room.create(moim, inviteOnly=True), await moim.user()
    for query in (RENAME, "query($spaceId: ID!) { space(id: $spaceId) { name } }"):
        hidden, missing = [
            await outsider.send(query, {"spaceId": id, "name": "New"}, headers=KOREAN)
            for id in (room.id, global_id("Space", uuid4()))
        ]
        assert hidden == missing
        assert why(hidden) == ("NOT_FOUND", "NOT_FOUND", {})


async def test_a_failed_sign_in_does_not_say_what_was_wrong(moim):
    team = await new_class(await moim.user(), "NORMAL")
    await team.add("Ann", pin="1234")
    right = {"code": team.code, "name": "Ann", "pin": "1234"}
    first, *others = [
        (await mutate(moim.visitor, "signInToTeam", KOREAN, **right | wrong)).value["userErrors"]
        for wrong in ({"code": "no-such-code"}, {"name": "Bob"}, {"pin": "4321"})
    ]
    assert others == [first, first]
    assert [(one["reason"], one["params"]) for one in first] == [("SIGN_IN_FAILED", [])]


async def test_a_problem_in_a_file_has_its_row_and_column(moim):
    guide = await guide_with(moim)
    rows = [("name", "address", "lat", "lng"), ("A", "B", 37, 127), ("C", "D", 91, 127)]
    file = await upload_table(guide.owner, table(rows))
    result = await mutate(guide.owner, "importPlaces", KOREAN, guideId=guide.id, fileId=file)
    (error,) = result.value["userErrors"]
    assert (error["code"], error["reason"]) == ("BAD_FILE", "COORDINATE_OUT_OF_RANGE")
    params = {one["name"]: one["value"] for one in error["params"]}
    assert params == {"value": "'91'", "limit": "90", "row": "3", "column": "lat"}
    assert error["message"] == "3행 lat 열: '91': -90~90 범위를 벗어났습니다."


async def test_refused_requests_follow_each_callers_language(start):
    moim = await start(max_aliases=1)
    refusals = [
        ("{", "GRAPHQL_PARSE_FAILED", "SYNTAX_ERROR", {"detail"}),
        ("{ nope }", "GRAPHQL_VALIDATION_FAILED", "INVALID_DOCUMENT", {"detail"}),
        ("query($a: ID!) { node(id: $a) { id } }", "BAD_USER_INPUT", "INVALID_VALUE", {"detail"}),
        (
            "{ a: __typename b: __typename }",
            "QUERY_TOO_COMPLEX",
            "TOO_MANY_ALIASES",
            {"limit", "found"},
        ),
        ("mutation { signOut { __typename } }", "UNAUTHENTICATED", "SIGN_IN_REQUIRED", set()),
    ]
    for query, code, reason, params in refusals:
        # They arrive together, and share the look-up of their callers and the cached document.
        results = await asyncio.gather(
            *(moim.visitor.send(query, headers=headers) for headers in (KOREAN, None) * 2)
        )
        assert {(*why(one)[:2], frozenset(why(one)[2])) for one in results} == {
            (code, reason, frozenset(params))
        }
        assert [one["errors"][0]["message"].isascii() for one in results] == [False, True] * 2


async def test_clients_can_still_match_the_words_of_an_unknown_hash(moim):
    body = {"extensions": {"persistedQuery": {"version": 1, "sha256Hash": "0" * 64}}}
    response = await moim.http.post("/graphql", json=body, headers=KOREAN)
    assert response.json()["errors"][0]["message"] == "PersistedQueryNotFound"
    assert {"Accept-Language", "Origin"} <= set(response.headers["vary"].split(", "))


async def test_the_other_routes_give_reasons_too(moim):
    for method, path, status, reason in [
        ("POST", "/files?kind=image", 401, "SIGN_IN_REQUIRED"),
        ("GET", "/exports/nothing", 403, "EXPORT_LINK_EXPIRED"),
        ("GET", "/auth/nobody/login", 404, "UNKNOWN_SIGN_IN_PROVIDER"),
        ("POST", "/webhooks/nobody", 404, "UNKNOWN_PAYMENT_PROVIDER"),
        ("GET", "/nowhere", 404, "NOT_FOUND"),
        ("PUT", "/graphql", 405, "METHOD_NOT_ALLOWED"),
        ("POST", "/graphql", 415, "UNSUPPORTED_CONTENT_TYPE"),
    ]:
        headers = KOREAN | {"accept": "application/json"}
        response = await moim.http.request(method, path, headers=headers)
        assert (response.status_code, why(response.json())[1]) == (status, reason)
        assert not response.json()["errors"][0]["message"].isascii()
        assert "Accept-Language" in response.headers["vary"]
    page = await moim.http.get("/auth/nobody/login", headers=KOREAN)
    assert page.text == "지원하지 않는 로그인 서비스입니다."


async def test_a_sockets_locale_outranks_its_header(room):
    for kind, locale, english in [
        (Socket, None, False),
        (Socket, "en", True),
        (LegacySocket, "ko-KR", False),
    ]:
        headers = {} if locale == "ko-KR" else KOREAN
        socket = await socket_in(room.owner, locale, kind, additional_headers=headers)
        payload = {"query": RENAME, "variables": {"spaceId": room.id, "name": " "}}
        await socket.send({"type": "subscribe", "id": "1", "payload": payload})
        (error,) = (await socket.receive("1"))["payload"]["data"]["updateSpace"]["userErrors"]
        assert error["message"] == ("This cannot be blank." if english else "비워 둘 수 없습니다.")


async def test_readers_of_one_event_each_get_their_own_language(room):
    query = """subscription($id: ID!) { spaceEvents(spaceId: $id) {
      ... on ChatMessagePosted { message { space { inviteCode } } } } }"""
    reader, variables = room.participant, {"id": room.id}
    locales = ("ko", "en", "ko", "en")
    streams = [await (await socket_in(reader, one)).subscribe(query, variables) for one in locales]
    await room.say(room.owner, "Hello")
    for locale, stream in zip(locales, streams, strict=True):
        while "errors" not in (result := (await stream.frame())["payload"]):
            pass
        assert result["errors"][0]["message"].isascii() == (locale == "en")


async def test_each_run_of_a_live_query_is_in_its_readers_language(room):
    query = "query($id: ID!) @live { space(id: $id) { name inviteCode } }"
    sockets = {one: await socket_in(room.participant, one) for one in ("ko", "en")}
    streams = {one: await sockets[one].subscribe(query, {"id": room.id}) for one in sockets}
    for name in ("Room", "Renamed"):
        if name != "Room":
            await room.owner.do("updateSpace", spaceId=room.id, name=name)
        for locale, stream in streams.items():
            result = (await stream.frame())["payload"]
            assert result["data"]["space"]["name"] == name
            assert result["errors"][0]["message"].isascii() == (locale == "en")


async def test_the_end_of_a_stream_has_a_reason(room):
    reader = room.participant
    body = {"query": EVENTS, "variables": {"spaceId": room.id}}
    headers = reader.headers | KOREAN | {"accept": "text/event-stream"}
    stream = await (await socket_in(room.owner, "ko")).subscribe(EVENTS, body["variables"])
    async with room.moim.http.stream("POST", "/graphql", json=body, headers=headers) as response:
        await room.owner.do("kickSpaceMember", memberId=reader.member_id)
        *_, last = [data async for name, data in sse_events(response) if name == "next"]
    assert why(last) == ("FORBIDDEN", "NOT_A_MEMBER", {})
    assert not last["errors"][0]["message"].isascii()

    room.moim.hub.dismiss()
    while (frame := await stream.frame())["type"] == "next":
        pass
    assert why({"errors": frame["payload"]}) == ("UNAVAILABLE", "SERVER_STOPPING", {})
    assert frame["payload"][0]["message"].endswith("중입니다. 마지막 커서로 다시 구독해 주세요.")


DENIED_IN_PAYLOAD = """mutation($id: ID!) {
  sendChatMessage(input: { spaceId: $id, content: "Hi" }) { message { id space { inviteCode } } }
}"""


async def test_a_retry_gets_the_first_result_in_its_own_language(room):
    for client, query, variables in [
        (room.owner, RENAME.replace("message", "said: message"), {"spaceId": room.id, "name": " "}),
        (room.participant, DENIED_IN_PAYLOAD, {"id": room.id}),
    ]:
        key = uuid4().hex
        first, english, again = [
            json.dumps(
                await client.send(query, variables, key=key, headers=one), ensure_ascii=False
            )
            for one in (KOREAN, None, KOREAN)
        ]
        assert first == again
        assert (first.isascii(), english.isascii()) == (False, True)
    assert await room.texts(room.owner) == ["Hi"]


async def test_a_result_that_release_0_1_0_stored_gets_its_code_as_its_reason(room, monkeypatch):
    def as_released(result):
        data, errors = result
        return [data, [error | {"extensions": {"code": "FORBIDDEN"}} for error in errors]]

    key, variables = uuid4().hex, {"id": room.id}
    with monkeypatch.context() as patch:
        patch.setattr("gateway.operations.idempotency.with_reasons", as_released)
        first = await room.participant.send(DENIED_IN_PAYLOAD, variables, key=key)
    again = await room.participant.send(DENIED_IN_PAYLOAD, variables, key=key, headers=KOREAN)
    assert again["data"] == first["data"]
    assert why(again) == ("FORBIDDEN", "FORBIDDEN", {})
    assert again["errors"][0]["message"] == first["errors"][0]["message"]


def extra_area(monkeypatch, folder, catalogues, **parts):
    for tag, text in catalogues.items():
        (folder / tag).mkdir()
        (folder / tag / "messages.po").write_text(HEADER + text, "utf-8")
    name = f"area_{uuid4().hex}"
    area = public.Area(name="words", locales=folder, **parts)
    monkeypatch.setitem(sys.modules, name, SimpleNamespace(AREA=area))
    return name


async def test_an_extra_area_brings_reasons_and_languages(start, monkeypatch, tmp_path):
    async def refuse(ctx: public.Context, name: str = "") -> None:
        if name == "plain":
            raise public.forbidden("No {braces}.", why="policy")
        reason = public.Reason("RESERVED", "{name} is reserved.", name=name)
        raise public.UserError(public.UserErrorCode.TAKEN, reason, "name")

    catalogue = 'msgid "{name} is reserved."\nmsgstr "{name}は使えません。"\n'
    guard = public.Guard("updateSpace", refuse)
    name = extra_area(monkeypatch, tmp_path, {"ja": catalogue}, hooks=[guard])
    room = await Room.create(await start(extra_areas=[name]))

    async def rename(name, language):
        headers = {"accept-language": language}
        return await mutate(room.owner, "updateSpace", headers, spaceId=room.id, name=name)

    for language, message in [("ja", "Moimは使えません。"), ("ko", "Moim is reserved.")]:
        (error,) = (await rename("Moim", language)).value["userErrors"]
        assert (error["reason"], error["message"]) == ("RESERVED", message)
    (error,) = (await rename("plain", "ko"))["errors"]
    assert error["message"] == "No {braces}."
    expected = {"code": "FORBIDDEN", "reason": "FORBIDDEN", "params": {}, "why": "policy"}
    assert error["extensions"] == expected


@pytest.mark.parametrize("text", ['msgid "{a}"\nmsgstr "{a.__class__}"\n', "not a catalogue"])
def test_a_broken_catalogue_stops_the_start(monkeypatch, tmp_path, text):
    name = extra_area(monkeypatch, tmp_path, {"ko": text})
    with pytest.raises(SetupError, match=r"messages\.po"):
        Languages(load_areas((), (name,)))
