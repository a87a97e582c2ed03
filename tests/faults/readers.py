"""Readers that resume from their last cursor, on any server, until they are refused."""

import asyncio
import json
import socket
from collections import Counter
from contextlib import suppress

import httpx2
from websockets.exceptions import ConnectionClosed, InvalidHandshake

from tests.support.sockets import Socket
from tests.support.transports import SSE, sse_events

_BREAKS = (OSError, ConnectionClosed, InvalidHandshake, httpx2.TransportError)
_RESUMABLE = ("UNAVAILABLE", "RATE_LIMITED")


class Reader:
    def __init__(self, name, user, query, variables, cursor):
        self.name = name
        self.events = []
        """Each as (type, the id of what it is about)."""
        self.breaks = Counter()
        self.refusal = None
        """The code that ended it for good."""
        self.open = False
        self._user = user
        self._body = {"query": query, "variables": variables | {"after": cursor}}

    async def follow(self, clients):
        while self.refusal is None:
            clients.counts["subscriptions"] += 1
            with suppress(*_BREAKS):
                await self._read(clients.any_server().endpoint)
            self.open = False
            await asyncio.sleep(0.1)

    def _take(self, result):
        """False once the stream has ended."""
        if errors := result.get("errors"):
            code = errors[0]["extensions"]["code"]
            self.breaks[errors[0]["message"]] += 1
            if "data" in result:
                self.refusal = f"an event with a hole in it: {errors[0]}"
            elif code not in _RESUMABLE:
                self.refusal = code
            return False
        (event,) = result["data"].values()
        about = event["thing"]["id"] if event.get("thing") else event.get("memberId")
        self.events.append((event["__typename"], about))
        self._body["variables"]["after"] = event["cursor"]
        return True


class SocketReader(Reader):
    transport = None

    def cut(self):
        if self.transport:
            self.transport.abort()

    async def _read(self, endpoint):
        line = await narrow_line(endpoint.http.base_url.port)
        connection = (await Socket.open(endpoint, sock=line, ping_interval=None)).connection
        self.transport = connection.transport
        try:
            for message in (
                {"type": "connection_init", "payload": self._user.headers},
                {"type": "subscribe", "id": "1", "payload": self._body},
                {"type": "ping"},
            ):
                await connection.send(json.dumps(message))
            while self._handle(json.loads(await connection.recv())):
                pass
        except ConnectionClosed:
            if connection.close_code == 4403:
                self.refusal = "UNAUTHENTICATED"
        finally:
            self.cut()

    def _handle(self, frame):
        match frame["type"]:
            case "pong":
                self.open = True
            case "next":
                return self._take(frame["payload"])
            case "error":
                return self._take({"errors": frame["payload"]})
        return True


class HttpReader(Reader):
    """Over server-sent events."""

    _line = None

    def cut(self):
        if self._line:
            with suppress(OSError):
                self._line.shutdown(socket.SHUT_RDWR)

    async def _read(self, endpoint):
        options = {"json": self._body, "headers": self._user.headers | SSE}
        async with endpoint.http.stream("POST", "/graphql", **options) as response:
            if response.status_code == 503:
                return
            self._line = response.extensions["network_stream"].get_extra_info("socket")
            self.open = True
            try:
                async for name, result in sse_events(response):
                    if name == "next":
                        self._take(result)
            finally:
                self._line = None


async def narrow_line(port):
    """On loopback's own terms, the kernel would hold megabytes for a stalled reader."""
    line = socket.socket()
    try:
        line.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65_536)
        line.setsockopt(socket.IPPROTO_TCP, socket.TCP_MAXSEG, 1_400)
        line.setblocking(False)
        await asyncio.get_running_loop().sock_connect(line, ("127.0.0.1", port))
    except BaseException:
        line.close()
        raise
    return line
