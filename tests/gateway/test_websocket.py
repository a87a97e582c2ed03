"""The `graphql-transport-ws` protocol."""

import json

from gateway.transports import websocket
from tests.support.sockets import Socket
from tests.support.spaces import EVENTS
from tests.support.transports import ask, until

ME = "{ viewer { role user { displayName } } }"


def subscribe(id="1", payload=None):
    return json.dumps({"type": "subscribe", "id": id, "payload": payload or {"query": ME}})


async def test_the_handshake_closes_with_the_protocols_codes(moim, monkeypatch):
    assert await (await Socket.open(moim, subprotocols=None)).close_code() == 4406
    init = {"type": "connection_init"}
    for messages, code in (
        ([json.loads(subscribe())], 4401),
        ([init | {"payload": {"authorization": "Bearer nope"}}], 4403),
        ([init | {"payload": {"authorization": ["Bearer"]}}], 4403),
        ([init | {"payload": "text"}], 4400),
        ([init, init], 4429),
    ):
        socket = await Socket.open(moim)
        for message in messages:
            await socket.send(message)
        assert await socket.close_code() == code, messages
    monkeypatch.setattr(websocket, "_INIT_SECONDS", 0.01)
    assert await (await Socket.open(moim)).close_code() == 4408


async def test_a_malformed_frame_closes_only_its_own_socket(moim):
    bystander = await moim.visitor.socket()
    for frame in (
        *("", "{", "[]", "null", "{}", b"{}", "[" * 5000, '{"type": "\\ud800"}'),
        *('{"type": "next", "id": "1"}', '{"type": "complete"}', '{"type": ["ping"]}'),
        *(subscribe(id=1), subscribe(id=""), subscribe(id="a" * 257), subscribe(payload=[1])),
        *(subscribe(payload={"query": 1}), subscribe(payload={"query": ME, "variables": 1})),
    ):
        socket = await moim.visitor.socket()
        await socket.connection.send(frame)
        assert await socket.close_code() == 4400, frame[:80]
    assert (await ask(bystander, ME)).value["user"] is None


async def test_a_refused_operation_leaves_the_socket_open_and_frees_its_id(moim):
    socket = await moim.visitor.socket()
    await socket.send({"type": "complete", "id": "unknown"})
    await socket.send({"type": "pong"})
    for query, kinds in (("{", ["error"]), ("{ x }", ["error"]), (ME, ["next", "complete"])):
        await socket.connection.send(subscribe('"같은"', {"query": query}))
        assert [(await socket.receive('"같은"'))["type"] for _ in kinds] == kinds


async def test_an_id_in_use_closes_the_socket_and_its_streams(room):
    async def nobody_is_present():
        return (await room.read(room.owner, "presentCount"))["presentCount"] == 0

    socket = await room.staff.socket()
    for _ in range(2):
        payload = {"query": EVENTS, "variables": {"spaceId": room.id}}
        await socket.connection.send(subscribe("가" * 200, payload))
    assert await socket.close_code() == 4409
    await until(nobody_is_present)


async def test_completing_one_stream_leaves_the_others(room):
    socket = await room.staff.socket()
    stopped, kept = [await socket.subscribe(EVENTS, {"spaceId": room.id}) for _ in range(2)]
    await socket.send({"type": "complete", "id": stopped.id})
    await ask(socket, ME)
    await room.say(room.owner, "hello")
    assert (await kept.next())["message"]["content"] == "hello"
    await socket.connection.send(subscribe(stopped.id))
    assert "viewer" in (await stopped.frame())["payload"]["data"]


async def test_each_operation_sees_the_caller_as_they_are_now(moim):
    client = await moim.user("Before", role="ADMIN")
    socket = await client.socket()
    assert (await ask(socket, ME)).value == {"role": "ADMIN", "user": {"displayName": "Before"}}
    await client.do("updateProfile", displayName="After")
    await moim.database.fetch("UPDATE users SET role = NULL WHERE id = $1", client.id[5:])
    assert (await ask(socket, ME)).value == {"role": None, "user": {"displayName": "After"}}
    await client.do("signOut")
    assert (await ask(socket, ME)).codes == ["UNAUTHENTICATED"]
