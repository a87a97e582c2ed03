"""Connections that send what they are told to, and read only when asked."""

import asyncio
import json
import socket
from contextlib import suppress

from gateway.transports.connections import Connections
from tests.support.sockets import PATIENCE
from tests.support.transports import until

_SMALL_BUFFER = 4_096


def head(length, *more, path="/graphql", token=None):
    lines = [f"POST {path} HTTP/1.1", "Host: moim", "Content-Type: application/json", *more]
    lines += [f"Authorization: Bearer {token}"] if token else []
    lines += [] if length is None else [f"Content-Length: {length}"]
    return "\r\n".join([*lines, "", ""]).encode()


def post(query, token=None):
    body = json.dumps({"query": query}).encode()
    return head(len(body), token=token) + body


def frame(payload, first=0x81):
    """With a mask of zeros."""
    data = payload if isinstance(payload, bytes) else json.dumps(payload).encode()
    size = bytes([0x80 | len(data)]) if len(data) < 126 else b"\xfe" + len(data).to_bytes(2)
    return bytes([first]) + size + bytes(4) + data


class Raw:
    """The kernel's buffers are small at both ends, so what is unread stays in the worker."""

    def __init__(self, moim, reader, writer):
        self._connections = moim.services.part(Connections)
        self.reader, self.writer = reader, writer

    @classmethod
    async def open(cls, moim, sent=b""):
        own = socket.socket()
        own.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 8 * _SMALL_BUFFER)
        own.setblocking(False)
        await asyncio.get_running_loop().sock_connect(own, ("127.0.0.1", moim.http.base_url.port))
        raw = cls(moim, *await asyncio.open_connection(sock=own, limit=_SMALL_BUFFER))
        moim.stack.push_async_callback(raw.close)
        theirs = (await until(raw.served)).transport.get_extra_info("socket")
        theirs.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 8 * _SMALL_BUFFER)
        raw.writer.write(sent)
        return raw

    @classmethod
    async def socket(cls, moim, token=None):
        lines = ["GET /graphql HTTP/1.1", "Host: moim", "Upgrade: websocket", "Connection: Upgrade"]
        lines += [f"Sec-WebSocket-Key: {'A' * 22}==", "Sec-WebSocket-Version: 13"]
        lines += ["Sec-WebSocket-Protocol: graphql-transport-ws", "", ""]
        raw = await cls.open(moim, "\r\n".join(lines).encode())
        await raw.reader.readuntil(b"\r\n\r\n")
        payload = {"authorization": f"Bearer {token}"} if token else {}
        raw.writer.write(frame({"type": "connection_init", "payload": payload}))
        assert b"connection_ack" in (await raw.frame())[1]
        return raw

    async def close(self):
        self.writer.transport.abort()
        with suppress(ConnectionError):
            await self.writer.wait_closed()

    async def served(self):
        """The worker's end, while it is open."""
        address = self.writer.get_extra_info("sockname")
        return next((one for one in self._connections.open.held if one.client == address), None)

    async def send(self, data):
        """Returns when the worker has received it all, or has dropped the connection."""
        served = await self.served()
        goal = served.progress + len(data)
        self.writer.write(data)

        async def arrived():
            return (served.progress >= goal and not served._backlog) or not await self.served()

        await until(arrived)

    async def response(self):
        """The status and the parsed body."""
        async with asyncio.timeout(PATIENCE):
            top = (await self.reader.readuntil(b"\r\n\r\n")).decode()
            length = int(top.partition("content-length: ")[2].split()[0])
            return int(top.split()[1]), json.loads(await self.reader.readexactly(length))

    async def refusal(self):
        status, body = await self.response()
        return status, body["errors"][0]["extensions"]["reason"]

    async def frame(self):
        """The opcode and the payload."""
        async with asyncio.timeout(PATIENCE):
            first, size = await self.reader.readexactly(2)
            if size >= 126:
                size = int.from_bytes(await self.reader.readexactly(2 if size == 126 else 8))
            return first & 15, await self.reader.readexactly(size)
