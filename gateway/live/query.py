"""One live query: who reads it, what they were last sent, and the one result that waits."""

import asyncio
import hashlib
import time
from collections.abc import Awaitable, Callable, Hashable, Sequence
from contextlib import AsyncExitStack
from contextvars import copy_context
from typing import Any

import orjson

from core.errors import Code, Reason, unavailable
from gateway.live.context import LiveContext
from gateway.live.footprint import Footprint
from gateway.operations.documents import Operation
from permissions.viewer import Viewer
from resolvers.context import Context
from resolvers.files.links import without_signatures
from schema.kit.roots import Lookup

Run = Callable[[Operation, Context], Awaitable[dict[str, Any]]]

_DENIALS = (Code.UNAUTHENTICATED, Code.FORBIDDEN, Code.NOT_FOUND)
PASSING = (Code.UNAVAILABLE, Code.RATE_LIMITED)
# A larger result that has to wait for long is let go, and made again when its turn comes.
_MOST_BYTES_KEPT = 16_384
_LONG_WAIT_SECONDS = 0.5
_STOPPING = Reason("LIVE_QUERY_INTERRUPTED", "The server is stopping. Send the query again.")


class LiveQuery:
    """To a transport it looks like a subscription's `Reader`."""

    def __init__(self, operation: Operation, ctx: Context, run: Run) -> None:
        assert operation.live
        self.operation = operation
        self.throttle = operation.live.throttle_ms / 1000
        self.caller = ctx.caller
        self.credential = ctx.viewer.credential
        self.footprint: Footprint | None = None
        """That of the last run."""
        self.took = 0.0
        """The seconds of the last run."""
        self.about_entities = all(
            step.binding is None or isinstance(step.binding.root, Lookup)
            for step in operation.root_steps()
        )
        """Whether it starts only from entities that it names, and not from a list or the viewer."""
        self.variables = copy_context()
        """The request's own, such as its id in the logs."""
        self.held = AsyncExitStack()
        self.on_end: Callable[[LiveQuery], None] = lambda query: None
        self.run_again: Callable[[LiveQuery], None] = lambda query: None
        self.send_now: Callable[[Sequence[bytes]], bool] = lambda results: False
        self.ended = False
        self._services, self._client, self._run = ctx.services, ctx.client, run
        self._paid: set[Hashable] = set()
        self._error: Exception | None = None
        self._waiting: tuple[bytes, bytes, bytes] | None = None
        """A result, its digest, and that of its denials. The result is empty if it was let go."""
        self._writing = False
        """Whether the transport is still busy with the last result that it took."""
        self._sent = self._denials_sent = b""
        self._sent_at = self._send_at = float("-inf")
        self._news = asyncio.Event()

    async def run(self, viewer: Viewer) -> bool:
        """Offers the reader the result as it is now. False if it has an error that will pass."""
        ctx = LiveContext(self._services, viewer, self._client, self._paid)
        response = await self._run(self.operation, ctx)
        if ctx.session.outage:  # Half a result is worse than the last whole one.
            raise ctx.session.outage
        self.footprint = ctx.footprint
        self._offer(response)
        return not any(map(_is_passing, response.get("errors", ())))

    def _offer(self, response: dict[str, Any]) -> None:
        if self.ended:
            return
        errors = [(one.get("path"), one["extensions"]) for one in response.get("errors", ())]
        # An error that passes says how long to wait, and that alone is no news.
        shown = [(path, more["code"] if more["code"] in PASSING else more) for path, more in errors]
        data = orjson.dumps(response["data"])
        digest = _digest(without_signatures(data), sorted(map(orjson.dumps, shown)))
        if digest == self._sent:
            self._waiting = None
            return
        denied = [orjson.dumps(path) for path, why in errors if why["code"] in _DENIALS]
        denials = _digest(b"", sorted(denied))
        # However long the throttle is, a reader learns at once that they have lost a right.
        urgent = bool(denied) and denials != self._denials_sent
        self._send_at = 0 if urgent else self._sent_at + self.throttle
        result = orjson.dumps({**response, "data": orjson.Fragment(data)})
        waits = self._writing or self._send_at - time.monotonic() > _LONG_WAIT_SECONDS
        self._waiting = b"" if waits and len(result) > _MOST_BYTES_KEPT else result, digest, denials
        self._news.set()

    def resume(self, cause: object) -> None:
        """Only a worker that stops asks this of a live query."""
        self.end(unavailable(_STOPPING, resume=True))

    def end(self, error: Exception | None = None) -> None:
        if not self.ended:
            self.ended, self._error, self._waiting = True, error, None
            self._news.set()
            self.on_end(self)

    async def take(self) -> bytes | None:
        """The latest result. Raises the error that ended the query, or gives None without one."""
        self._writing = False
        while not self.ended:
            wait = self._send_at - time.monotonic()
            if self._waiting and wait <= 0 and not self._waiting[0]:
                self._waiting = None
                self.run_again(self)
            elif self._waiting and wait <= 0:
                (result, self._sent, self._denials_sent), self._waiting = self._waiting, None
                self._sent_at, self._writing = time.monotonic(), True
                return result
            self._news.clear()
            timer = self._waiting and asyncio.get_running_loop().call_later(wait, self._news.set)
            await self._news.wait()
            if timer:
                timer.cancel()
        if self._error:
            raise self._error
        return None


def _is_passing(error: dict[str, Any]) -> bool:
    return error["extensions"]["code"] in PASSING


def _digest(data: bytes, errors: list[bytes]) -> bytes:
    return hashlib.sha256(b"\n".join([data, *errors])).digest()
