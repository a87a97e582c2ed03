"""The legacy `graphql-ws` subprotocol, and the shapes of a token in `connection_init`."""

import pytest
from websockets.exceptions import InvalidStatus

from gateway.transports import websocket
from tests.support.sockets import LegacySocket, Socket
from tests.support.spaces import EVENTS
from tests.support.transports import ask

ME = "{ viewer { user { id } } }"
INIT = {"type": "connection_init"}


def start(query, id="1"):
    return {"type": "start", "id": id, "payload": {"query": query}}


async def raw_socket(moim):
    return await Socket.open(moim, subprotocols=["graphql-ws"])


async def test_the_frames_are_the_legacy_ones(moim, monkeypatch):
    monkeypatch.setattr(websocket, "_KEEP_ALIVE_SECONDS", 0.05)
    socket = await raw_socket(moim)
    assert socket.connection.subprotocol == "graphql-ws"
    # Legacy clients do not wait for the acknowledgement.
    for message in (INIT | {"payload": None}, start(ME), start("{ a }", "2"), start("{a b}", "3")):
        await socket.send(message)
    kinds = [(await socket.receive())["type"] for _ in range(3)]
    assert kinds == ["connection_ack", "ka", "ka"]
    result, end = await socket.receive("1"), await socket.receive("1")
    assert (result["type"], result["payload"]["data"]) == ("data", {"viewer": {"user": None}})
    assert end == {"type": "complete", "id": "1"}
    one, two = await socket.receive("2"), await socket.receive("3")
    assert one["type"] == two["type"] == "error"
    assert one["payload"]["extensions"]["code"] == "GRAPHQL_VALIDATION_FAILED"
    assert len(two["payload"]["errors"]) == 2
    await socket.send({"type": "connection_terminate"})
    assert await socket.close_code() == 1000


async def test_a_client_that_offers_both_gets_the_current_one(moim):
    socket = await Socket.open(moim, subprotocols=["graphql-ws", "graphql-transport-ws"])
    assert socket.connection.subprotocol == "graphql-transport-ws"
    await socket.send(INIT)
    await socket.send(start(ME))
    assert await socket.close_code() == 4400


async def test_a_refused_socket_is_told_why_before_it_closes(moim, monkeypatch):
    async def refusal(*messages):
        socket = await raw_socket(moim)
        for message in messages:
            await socket.send(message)
        while (frame := await socket.receive())["type"] != "connection_error":
            pass
        return frame["payload"]["extensions"]["code"], await socket.close_code()

    assert await refusal(INIT | {"payload": {"authToken": "nope"}}) == ("UNAUTHENTICATED", 4403)
    assert await refusal(start(ME)) == ("BAD_REQUEST", 4401)
    assert await refusal(INIT, INIT) == ("BAD_REQUEST", 4429)
    assert await refusal(INIT, start(ME) | {"type": "subscribe"}) == ("BAD_REQUEST", 4400)
    assert await refusal(INIT, start(ME, "a" * 257)) == ("BAD_REQUEST", 4400)
    with pytest.raises(InvalidStatus):
        await LegacySocket.open(moim, origin="https://elsewhere.example")
    monkeypatch.setattr(websocket, "_INIT_SECONDS", 0.01)
    assert await refusal() == ("BAD_REQUEST", 4408)


async def test_a_stream_stops_is_replaced_and_ends_with_its_right(room):
    socket = await room.participant.socket(legacy=True)
    variables = {"spaceId": room.id}
    stopped, replaced = [await socket.subscribe(EVENTS, variables) for _ in range(2)]
    await socket.send({"type": "complete", "id": stopped.id})
    payload = {"query": EVENTS, "variables": variables}
    await socket.send({"type": "subscribe", "id": replaced.id, "payload": payload})
    await ask(socket, ME)

    await room.say(room.owner, "hello")
    await room.owner.do("kickSpaceMember", memberId=room.participant.member_id)
    events = [event["__typename"] for event in await replaced.take(2)]
    assert events == ["ChatMessagePosted", "SpaceMemberKicked"]
    assert await replaced.end() == "FORBIDDEN"
    await socket.send(start(ME, stopped.id))
    assert "viewer" in (await stopped.frame())["payload"]["data"]


@pytest.mark.parametrize("kind", [Socket, LegacySocket])
async def test_the_token_is_found_wherever_clients_put_it(moim, kind):
    async def opened(payload):
        socket = await kind.open(moim)
        await socket.send(INIT | {"payload": payload})
        return socket

    def shapes(token):
        yield {"headers": {"Authorization": f"Bearer {token}"}}
        yield {"headers": {"authorization": token}, "authToken": None}
        yield {"Authorization": f"bearer {token}", "token": "another service's"}
        yield {"authToken": f"Bearer {token}"}
        yield from ({key: token} for key in ("authToken", "accessToken", "access_token", "token"))

    client = await moim.user()
    anonymous = [({"headers": "text", "authToken": ""}, None)]
    for payload, user in [(p, {"id": client.id}) for p in shapes(client.token)] + anonymous:
        socket = await opened(payload)
        assert await socket.receive() == {"type": "connection_ack"}
        assert (await ask(socket, ME)).value == {"user": user}, payload
    for payload in (*shapes("nope"), {"authToken": 1}, {"token": f"Basic {client.token}"}):
        assert await (await opened(payload)).close_code() == 4403, payload
