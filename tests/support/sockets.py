"""Small WebSocket clients that show every frame."""

import asyncio
import json
from collections import defaultdict, deque
from itertools import count

from websockets.asyncio.client import connect

# Only bounds a failing test. No test measures speed.
PATIENCE = 15


class Socket:
    def __init__(self, connection):
        self.connection = connection
        self._ids = count(1)
        self._unread = defaultdict(deque)

    @classmethod
    async def open(cls, endpoint, **options):
        options = {"subprotocols": ["graphql-transport-ws"], "proxy": None, **options}
        options = {"max_size": None, "max_queue": None, "close_timeout": 1, **options}
        connection = await connect(endpoint.url.replace("http", "ws", 1) + "/graphql", **options)
        endpoint.stack.push_async_callback(connection.close)
        return cls(connection)

    async def send(self, message):
        await self.connection.send(json.dumps(message))

    async def receive(self, id=None):
        """The next frame for an operation, or the next that has no id."""
        async with asyncio.timeout(PATIENCE):
            while not self._unread[id]:
                frame = json.loads(await self.connection.recv())
                self._unread[frame.get("id")].append(frame)
        return self._unread[id].popleft()

    async def subscribe(self, query, variables=None, **payload):
        id = str(next(self._ids))
        payload = {"query": query, "variables": variables, **payload}
        await self.send({"type": "subscribe", "id": id, "payload": payload})
        await self.send({"type": "ping"})
        assert await self.receive() == {"type": "pong"}
        return Stream(self, id)

    async def close_code(self):
        await asyncio.wait_for(self.connection.wait_closed(), PATIENCE)
        return self.connection.close_code


class LegacySocket(Socket):
    """Speaks `graphql-ws`, and takes and shows frames in the other protocol's words."""

    @classmethod
    async def open(cls, endpoint, **options):
        return await super().open(endpoint, subprotocols=["graphql-ws"], **options)

    async def send(self, message):
        kind = {"subscribe": "start", "complete": "stop"}.get(message["type"], message["type"])
        await super().send(message | {"type": kind})

    async def receive(self, id=None):
        while (frame := await super().receive(id))["type"] == "ka":
            pass
        assert frame["type"] != "next"
        if frame["type"] == "error":
            return frame | {"payload": frame["payload"].get("errors", [frame["payload"]])}
        return frame | {"type": "next"} if frame["type"] == "data" else frame


class Stream:
    def __init__(self, socket, id):
        self.socket = socket
        self.id = id

    async def frame(self):
        return await self.socket.receive(self.id)

    async def next(self):
        """The next event. Fails if it has errors, or if the stream ends."""
        frame = await self.frame()
        assert frame["type"] == "next", frame
        assert "errors" not in frame["payload"], frame
        (event,) = frame["payload"]["data"].values()
        return event

    async def take(self, amount):
        return [await self.next() for _ in range(amount)]

    async def end(self):
        """The code that the stream ends with. Fails if an event comes first."""
        frame = await self.frame()
        assert frame["type"] == "error", frame
        return frame["payload"][0]["extensions"]["code"]

    async def close(self):
        """Drops the whole socket."""
        await self.socket.connection.close()
