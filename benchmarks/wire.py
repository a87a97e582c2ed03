"""A WebSocket client that does little more than note when each frame came.

A full client would take more of the two cores than the server that it measures.
"""

import asyncio
import time
from collections.abc import Callable
from typing import Any

import orjson

_KEY = "AAAAAAAAAAAAAAAAAAAAAA=="


class Wire(asyncio.Protocol):
    def __init__(self) -> None:
        self.frames: list[tuple[float, bytes]] = []
        self._buffer = b""
        self._open = False
        self._news = asyncio.Event()
        self._transport: Any = None

    @classmethod
    async def connect(cls, port: int, path: str, protocol: str = "") -> "Wire":
        _, wire = await asyncio.get_running_loop().create_connection(cls, "127.0.0.1", port)
        lines = [f"GET {path} HTTP/1.1", f"Host: 127.0.0.1:{port}", "Upgrade: websocket"]
        lines += ["Connection: Upgrade", f"Sec-WebSocket-Key: {_KEY}", "Sec-WebSocket-Version: 13"]
        lines += [f"Sec-WebSocket-Protocol: {protocol}"] if protocol else []
        wire._transport.write("\r\n".join([*lines, "", ""]).encode())
        await wire.until(lambda: wire._open)
        return wire

    @classmethod
    async def sign_in(cls, port: int, token: str) -> "Wire":
        wire = await cls.connect(port, "/graphql", "graphql-transport-ws")
        wire.send({"type": "connection_init", "payload": {"authorization": f"Bearer {token}"}})
        await wire.until(lambda: bool(wire.frames))
        wire.frames.clear()
        return wire

    @classmethod
    async def subscribe(cls, port: int, token: str, query: str, **variables: Any) -> "Wire":
        wire = await cls.sign_in(port, token)
        await wire.start_and_wait(query, **variables)
        return wire

    async def start_and_wait(self, query: str, **variables: Any) -> None:
        """Opens a subscription of Moim's, and leaves no frame of the handshake in `frames`."""
        self.start(query, **variables)
        self.send({"type": "ping"})
        await self.until(lambda: any(b'"pong"' in frame for _, frame in self.frames))
        if failed := [frame for _, frame in self.frames if b'"type":"error"' in frame]:
            raise RuntimeError(failed[0].decode())
        self.frames = [one for one in self.frames if b'"type":"next"' in one[1]]

    async def until(self, condition: Callable[[], bool]) -> None:
        async with asyncio.timeout(60):
            while not condition():
                self._news.clear()
                await self._news.wait()

    def start(self, query: str, **variables: Any) -> None:
        payload = {"query": query, "variables": variables}
        self.send({"type": "subscribe", "id": "1", "payload": payload})

    def send(self, message: Any) -> None:
        self._write(0x81, orjson.dumps(message))

    def close(self) -> None:
        self._transport.close()

    def connection_made(self, transport: Any) -> None:
        self._transport = transport

    def data_received(self, data: bytes) -> None:
        now, data = time.perf_counter(), self._buffer + data
        if not self._open and b"\r\n\r\n" in data:
            self._open, data = True, data.partition(b"\r\n\r\n")[2]
        while self._open and len(data) >= 2:
            start = {126: 4, 127: 10}.get(data[1], 2)
            end = start + (int.from_bytes(data[2:start]) if start > 2 else data[1])
            if len(data) < end:
                break
            if data[0] == 0x89:
                self._write(0x8A, data[start:end])
            elif data[0] == 0x81:
                self.frames.append((now, data[start:end]))
            data = data[end:]
        self._buffer = data
        self._news.set()

    def _write(self, kind: int, payload: bytes) -> None:
        size = len(payload)
        length = bytes([0x80 | size]) if size < 126 else b"\xfe" + size.to_bytes(2)
        self._transport.write(bytes([kind]) + length + bytes(4) + payload)  # A mask of zeros.
