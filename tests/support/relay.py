"""A way to the test's own Valkey that can be cut, for one server alone."""

import asyncio
from contextlib import asynccontextmanager, suppress


class Relay:
    def __init__(self, redis_url):
        self.url = None
        self.mode = "up"
        self._path = redis_url.removeprefix("unix://")
        self._writers = set()
        self._tasks = set()

    def switch(self, mode):
        """`up`; `down`, which drops connections; or `silent`, which never answers them."""
        self.mode = mode
        for writer in self._writers:
            writer.close()

    async def _connected(self, reader, writer):
        self._tasks.add(asyncio.current_task())
        self._writers.add(writer)
        try:
            with suppress(OSError):
                if self.mode == "silent":
                    await reader.read()
                elif self.mode == "up":
                    back_reader, back_writer = await asyncio.open_unix_connection(self._path)
                    await asyncio.gather(_copy(reader, back_writer), _copy(back_reader, writer))
        finally:
            self._writers.discard(writer)
            writer.close()


async def _copy(reader, writer):
    with suppress(OSError):
        while data := await reader.read(65536):
            writer.write(data)
    writer.close()


@asynccontextmanager
async def redis_relay(redis_url):
    relay = Relay(redis_url)
    async with await asyncio.start_server(relay._connected, "127.0.0.1", 0) as server:
        relay.url = f"redis://127.0.0.1:{server.sockets[0].getsockname()[1]}"
        try:
            yield relay
        finally:
            server.close()
            relay.switch("down")
            await asyncio.gather(*relay._tasks)
