"""Automatic persisted queries and trusted documents."""

import hashlib
import json

import pytest

from core.errors import SetupError
from core.settings import load_settings
from datasources import documents
from gateway.operations import manifests, persisted
from gateway.operations.manifests import TrustedDocuments
from tests.support.spaces import EVENTS
from tests.support.transports import TRANSPORTS, send_over, until

NAME = "query Name { viewer { email user { displayName } } } # 이름"
SAY = """
mutation($id: ID!) { sendChatMessage(input: { spaceId: $id, content: "Hi" }) { message { id } } }
"""
UNKNOWN, UNTRUSTED = ["PERSISTED_QUERY_NOT_FOUND"], ["DOCUMENT_NOT_TRUSTED"]


def sha(text):
    return hashlib.sha256(text.encode()).hexdigest()


def hashed(digest, **more):
    return {"extensions": {"persistedQuery": {"version": 1, "sha256Hash": digest}, **more}}


async def post(client, **body):
    return await send_over("post", client, body.pop("query", None), **body)


async def test_a_hash_works_on_every_transport_and_worker_once_its_text_was_sent(moim, start):
    other, mina, joon = await start(), await moim.user("Mina"), await moim.user("Joon")
    for transport in TRANSPORTS:
        text = f"{NAME} {transport}"
        named = hashed(sha(text))
        missing = await send_over(transport, mina, "", **named)
        assert (missing.codes, missing["errors"][0]["message"]) == (
            UNKNOWN,
            "PersistedQueryNotFound",
        )
        for client, query in ((mina, text), (mina, ""), (joon.at(other), "")):
            result = await send_over(transport, client, query, **named)
            assert result.value["user"] == {"displayName": client.name}
    assert (await post(moim.visitor, **named)).codes == ["UNAUTHENTICATED"]


async def test_only_a_valid_document_is_kept_and_only_under_its_own_hash(moim):
    for text, digest, code in (
        ("{ __typename }", sha(NAME), "BAD_REQUEST"),
        ("{ nothing }", sha("{ nothing }"), "GRAPHQL_VALIDATION_FAILED"),
    ):
        assert (await post(moim.visitor, query=text, **hashed(digest))).codes == [code]
        assert (await post(moim.visitor, **hashed(digest))).codes == UNKNOWN
    for wrong in (
        {"extensions": {"persistedQuery": {"version": 2, "sha256Hash": sha(NAME)}}},
        {"extensions": {"persistedQuery": "x"}},
        hashed(7),
        {"documentId": ["x"]},
    ):
        assert (await post(moim.visitor, **wrong)).codes == ["BAD_REQUEST"]
    assert (await post(moim.visitor, query="{ __typename }", id=7)).value == "Query"


async def test_a_mutation_by_hash_is_the_same_one_and_is_never_run_by_get(room):
    named, variables = hashed(sha(SAY), idempotencyKey="k" * 16), {"id": room.id}
    first = await post(room.owner, query=SAY, variables=variables, **named)
    assert first.value["message"]["id"]
    assert await post(room.owner, variables=variables, **named) == first
    assert (await send_over("get", room.owner, "", variables, **named)).codes == ["BAD_REQUEST"]


async def test_registered_documents_are_bounded_and_need_no_redis(relay, start, monkeypatch):
    monkeypatch.setattr(documents, "MOST_DOCUMENTS", 3)
    monkeypatch.setattr(persisted, "_KEPT_CHARACTERS", 200)
    first, second = await start(redis_url=relay.url), await start()
    texts = [f"{{ __typename }} #{number}" for number in range(5)]

    async def known(moim):
        return [not (await post(moim.visitor, **hashed(sha(text)))).codes for text in texts]

    for text in texts:
        await post(first.visitor, query=text, **hashed(sha(text)))
    assert await known(second) == [False, False, True, True, True]
    relay.switch("down")
    assert await known(first) == [False, False, False, True, True]
    assert not (await post(first.visitor, query=texts[0], **hashed(sha(texts[0])))).codes
    assert (await known(first))[0]


@pytest.fixture
def folder(tmp_path):
    """A manifest of each tool, as an editor on Windows may have saved it."""
    apollo = {
        "format": "apollo-persisted-query-manifest",
        "version": 1,
        "operations": [{"id": "events", "name": "E", "type": "subscription", "body": EVENTS}],
    }
    for name, content, encoding in (
        ("apollo.json", apollo, "utf-8-sig"),
        ("codegen.json", {f"sha256:{sha(NAME)}": NAME}, "utf-16"),
        ("relay.json", {"9f2c": NAME}, "utf-8"),
        ("._relay.json", [], "utf-8"),
        ("notes.txt", [], "utf-8"),
    ):
        (tmp_path / name).write_text(json.dumps(content, ensure_ascii=False), encoding)
    return tmp_path


async def test_only_trusted_documents_run_on_any_transport(start, room, folder):
    strict = room.owner.at(await start(trusted_documents=folder, only_trusted_documents=True))
    other = "{ __typename }"
    await post(room.owner, query=other, **hashed(sha(other)))  # On a worker that allows it.
    for transport in TRANSPORTS:
        for query, named in (
            ("", {"documentId": f"sha256:{sha(NAME)}"}),
            ("", {"doc_id": "9f2c"}),
            ("", {"id": "9f2c"}),
            ("", hashed(sha(NAME))),
            (other, hashed(f"sha256:{sha(NAME)}")),
            (NAME, {}),
        ):
            result = await send_over(transport, strict, query, **named)
            assert result.value["user"] == {"displayName": "Owner"}
        for query, named, codes in (
            (other, {}, UNTRUSTED),
            ("{ __schema { types { name } } }", {}, UNTRUSTED),
            (f"{NAME}\nquery Other {other}", {"operationName": "Other"}, UNTRUSTED),
            (other, hashed(sha(other)), UNTRUSTED),
            (other, {"documentId": "none"}, UNTRUSTED),
            ("", hashed(sha(other)), UNKNOWN),
        ):
            assert (await send_over(transport, strict, query, **named)).codes == codes

    socket = await strict.socket()
    refused = await socket.subscribe(EVENTS + " ", {"spaceId": room.id})
    assert [await refused.end()] == UNTRUSTED
    stream = await socket.subscribe(None, {"spaceId": room.id}, documentId="events")
    await room.say(room.owner, "hello")
    assert (await stream.next())["message"]["content"] == "hello"
    # Trust in a document is no right to its data.
    assert (await post(strict.endpoint.visitor, id="9f2c")).codes == ["UNAUTHENTICATED"]


async def test_manifests_are_read_again_when_they_change(start, folder, monkeypatch, logs):
    monkeypatch.setattr(manifests, "_LOOK_SECONDS", 0.01)
    mina = await (await start(trusted_documents=folder)).user()

    async def gives(name, codes):
        return (await post(mina, documentId=name)).codes == codes

    async def complained():
        return logs

    assert not (await mina.send("{ __typename }")).codes
    (folder / "next.json").write_text('{"new": "{ __type')
    assert "next.json" in (await until(complained))[0]["cause"]
    assert await gives("9f2c", [])
    (folder / "next.json").write_text('{"new": "{ __typename }"}')
    await until(lambda: gives("new", []))
    (folder / "relay.json").unlink()
    await until(lambda: gives("9f2c", UNKNOWN))


def test_a_bad_manifest_is_named_with_its_cause(folder):
    apollo = b'{"format": "apollo-persisted-query-manifest", "version": %d, "operations": [1]}'
    for content, cause in (
        (b"", "it is not JSON"),
        ('{"a": "{ 한글 }"}'.encode("cp949"), "it is not UTF-8"),
        (b"[]", "it is neither"),
        (b'{"name": "web", "version": "1.0.0"}', "entry 1 is not an id"),
        (apollo % 1, "entry 1 is not an id"),
        (apollo % 2, "Apollo's manifest must have version 1"),
        (b'{"9f2c": "{ __typename }"}', "the id '9f2c' already names another"),
    ):
        (folder / "wrong.json").write_bytes(content)
        with pytest.raises(SetupError, match=f"wrong.json: {cause}"):
            TrustedDocuments(folder)
    with pytest.raises(SetupError, match="missing: No such file"):
        TrustedDocuments(folder / "missing")
    with pytest.raises(SetupError, match="needs MOIM_TRUSTED_DOCUMENTS"):
        load_settings(only_trusted_documents=True)
