"""One subscription: who reads it, how far they are, and what waits to be sent."""

import asyncio
import hashlib
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import AsyncExitStack
from typing import Any
from uuid import UUID

import orjson
from graphql import VariableNode, Visitor, visit

from core.errors import Code, Reason, unavailable
from core.reasons import as_reason
from gateway.executor.plan import Step
from gateway.operations.documents import Operation
from gateway.policy.bindings import Binding
from resolvers.context import Context
from resolvers.feeds import Feed

# With the wait for the next sweep, a lost right is found well within a second.
_TRUSTED_SECONDS = 0.55
# More than this waits in the reader's queue, where it counts against their limit.
_MOST_BYTES_AT_ONCE = 65_536


class Reader:
    def __init__(
        self,
        operation: Operation,
        ctx: Context,
        binding: Binding,
        step: Step,
        feed: Feed,
        subject: Any,
    ) -> None:
        self.operation = operation
        self.binding = binding
        self.step = step
        self.question = _question(operation, step, ctx)
        """Equal for readers who ask the same of each event."""
        self.feed = feed
        self.subject_id: Any = subject.id if subject else None
        self.group_id: UUID | None = getattr(subject, "group_id", None)
        self.user_id = ctx.viewer.user_id
        self.credential = ctx.viewer.credential
        """Each round looks its holder up again."""
        self.client = ctx.client
        self.caller = ctx.caller
        self.effort = 0.0
        """About how many seconds of the worker's time the runs for this reader have taken."""
        self.longest_result = 0
        self.longest_page = 100
        """In events. It shrinks when their results together pass the limit of bytes."""
        self.position = 0
        """The last event of a durable stream that it was given or passed over."""
        self.opened_at = 0
        """That stream's newest position when it subscribed."""
        self.live = True
        """False while it replays. It then gets a page only when it has sent the one before."""
        self.checked_at = time.monotonic()
        """When its rights were last found to hold."""
        self.state: Any = None
        """The last watched state that it was told of."""
        self.held = AsyncExitStack()
        self.on_end: Callable[[Reader], None] = lambda reader: None
        self.send_now: Callable[[Sequence[bytes]], bool] = lambda results: False
        """The transport's way to send results at once. It returns False if they have to wait."""
        self.ended = False
        self._limit = ctx.services.settings.stream_buffer_bytes
        self._error: Exception | None = None
        self._waiting: deque[bytes] = deque()
        self._bytes = 0
        self._news = asyncio.Event()
        self._idle = False
        """Whether the transport has sent all that it took, and waits for more."""

    @property
    def wants_page(self) -> bool:
        return not (self.live or self.ended or self._waiting)

    @property
    def unchecked(self) -> bool:
        return time.monotonic() - self.checked_at > _TRUSTED_SECONDS

    def push(self, results: Sequence[bytes]) -> None:
        if self.ended or not results:
            return
        size = sum(map(len, results))
        if self._idle and size <= _MOST_BYTES_AT_ONCE and self.send_now(results):
            return
        if self._bytes > self._limit:
            self._waiting.clear()
            self.resume(Reason("CLIENT_TOO_SLOW", "This client reads too slowly."))
            return
        self._waiting.extend(results)
        self._bytes += size
        self._idle = False
        self._news.set()

    def resume(self, cause: str) -> None:
        reason = as_reason(cause, Code.UNAVAILABLE)
        message = reason.within("{message} Subscribe again with the last cursor.")
        self.end(unavailable(message, resume=True))

    def end(self, error: Exception | None = None) -> None:
        """What is waiting is still sent, and then the error."""
        if not self.ended:
            self.ended, self._error = True, error
            self._news.set()
            self.on_end(self)

    async def take(self) -> bytes | None:
        """The next result. Raises the error that ended the stream, or gives None without one."""
        while not self._waiting:
            if self._error:
                raise self._error
            if self.ended:
                return None
            self._news.clear()
            self._idle = True
            await self._news.wait()
        result = self._waiting.popleft()
        self._bytes -= len(result)
        return result


def _question(operation: Operation, step: Step, ctx: Context) -> bytes:
    """Leaves out the variables that only the root field's arguments use, such as a cursor."""
    document = operation.document
    key = ("inner variables", step)
    if (names := document.known.get(key)) is None:
        finder = _Variables()
        inside = [node.selection_set for node in step.nodes if node.selection_set]
        for node in (*inside, *document.fragments.values()):
            visit(node, finder)
        document.keep(key, names := finder.names, 1 + len(finder.names))
    request = operation.request
    inner = {name: value for name, value in request.variables.items() if name in names}
    keys = [node.loc and node.loc.start for node in step.nodes]
    asked = [
        request.query,
        keys,
        request.operation_name,
        inner,
        operation.cost,
        ctx.client.base_url,
        request.language.tag,
    ]
    return hashlib.sha256(orjson.dumps(asked, option=orjson.OPT_SORT_KEYS)).digest()


class _Variables(Visitor):
    def __init__(self) -> None:
        super().__init__()
        self.names: set[str] = set()

    def enter_variable(self, node: VariableNode, *_: Any) -> None:
        self.names.add(node.name.value)
