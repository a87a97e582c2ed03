"""A way to one of the test's own servers that can be cut or silenced, for one process alone."""

import asyncio
import inspect
from contextlib import asynccontextmanager, suppress


class Relay:
    def __init__(self, target):
        self.url = self.address = None
        self.mode = "up"
        self.target = target
        """A unix socket, a loopback port, or a function that gives either. For new connections."""
        self.silence_after = None
        """Bytes. Once a client has sent them, `silence` is called."""
        self._writers = set()
        self._silent = set()
        self._tasks = set()

    def switch(self, mode):
        """`up`; `down`, which drops connections; or `silent`, which never answers them."""
        self.mode = mode
        for writer in self._writers:
            writer.close()

    def silence(self):
        """The open connections carry nothing more, not even their end. New ones work."""
        self.silence_after = None
        self._silent |= self._writers

    def drop_silent(self):
        for writer in self._silent:
            writer.close()
        self._silent.clear()

    async def _connected(self, reader, writer):
        self._tasks.add(asyncio.current_task())
        ends = [writer]
        self._writers.add(writer)
        try:
            with suppress(OSError):
                if self.mode == "silent":
                    await reader.read()
                elif self.mode == "up":
                    back_reader, back_writer = await self._open()
                    ends.append(back_writer)
                    self._writers.add(back_writer)
                    await asyncio.gather(
                        self._copy(reader, back_writer, ends), self._copy(back_reader, writer, ends)
                    )
        finally:
            self._writers.difference_update(ends)
            self._tasks.discard(asyncio.current_task())
            for end in ends:
                end.close()

    async def _open(self):
        target = self.target() if callable(self.target) else self.target
        target = await target if inspect.isawaitable(target) else target
        if isinstance(target, int):
            return await asyncio.open_connection("127.0.0.1", target)
        return await asyncio.open_unix_connection(str(target).removeprefix("unix://"))

    async def _copy(self, reader, writer, ends):
        with suppress(OSError):
            while data := await reader.read(65536):
                if self._silent.isdisjoint(ends) and not writer.is_closing():
                    writer.write(data)
                    if self.silence_after and self.silence_after in data:
                        self.silence()
        if self._silent.isdisjoint(ends):
            writer.close()


@asynccontextmanager
async def redis_relay(target):
    relay = Relay(target)
    async with await asyncio.start_server(relay._connected, "127.0.0.1", 0) as server:
        relay.address = f"127.0.0.1:{server.sockets[0].getsockname()[1]}"
        relay.url = f"redis://{relay.address}"
        try:
            yield relay
        finally:
            server.close()
            relay.switch("down")
            await asyncio.gather(*relay._tasks)
