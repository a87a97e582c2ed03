"""Bounds the bytes of one answer, and those that are read from Postgres to make it.

Cost counts fields, and cannot know how long their texts are. A statement is stopped in two places:
a compiled one builds its result inside Postgres, and so counts its long texts there; any other
streams rows, and is cut off when too many bytes have arrived.
"""

import asyncio
from collections.abc import Sequence
from contextvars import ContextVar, Token
from enum import Enum, auto
from typing import Any

import orjson

from core.errors import ApiError, Code, Reason

OVER_BUDGET = "54M01"
"""The SQLSTATE with which `spend_bytes` stops a statement."""
_READS_PER_ANSWER = 2  # The loaders read whole rows, of which an answer shows a part.
_ROUGHLY_UP_TO = 4_096


class ByteBudget:
    """Inside `with`, it holds for this task and for those that it starts."""

    __slots__ = ("_readable", "_room", "_token", "exceeded", "free", "limit")

    def __init__(self, limit: int, cost: int) -> None:
        self.limit = self._room = limit
        self.free = limit // (2 * cost or 1)
        """Texts up to this long fill at most half of it, so Postgres need not count them."""
        self.exceeded = False
        self._readable = self.read_limit
        self._token: Token[ByteBudget | None] | None = None

    def __enter__(self) -> "ByteBudget":
        self._token = BUDGET.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        assert self._token
        BUDGET.reset(self._token)
        self._token = None

    @property
    def in_force(self) -> bool:
        """A task that outlives the answer still has it in its context."""
        return self._token is not None

    @property
    def read_limit(self) -> int:
        return _READS_PER_ANSWER * self.limit

    def read(self, count: int) -> None:
        self._readable -= count
        self.exceeded |= self._readable < 0

    def spend(self, count: int) -> None:
        self._room -= count
        self.exceeded |= self._room < 0

    def spend_on(self, values: Sequence[Any]) -> None:
        """For a column of scalars. Many may be the same object, which only the answer repeats."""
        try:
            characters = sum(map(str.__len__, filter(None, values)))
        except TypeError:
            self.spend_on_tree(list(values))
            return
        self.spend(characters)
        if characters > _ROUGHLY_UP_TO and not self.exceeded:
            self.spend(len(orjson.dumps(values)) - characters)

    def spend_on_tree(self, data: Any) -> None:
        pending = [data]
        while pending and not self.exceeded:
            value = pending.pop()
            if isinstance(value, str):
                self.spend(len(orjson.dumps(value)))
            elif isinstance(value, dict):
                self.spend(sum(map(len, value)))
                pending += value.values()
            elif isinstance(value, list):
                pending += value

    def refusal(self) -> ApiError:
        self.exceeded = True
        message = Reason(
            "ANSWER_TOO_LARGE",
            "The answer is over the limit of {limit:,} bytes. Ask for smaller pages.",
            limit=self.limit,
        )
        return ApiError(Code.QUERY_TOO_COMPLEX, message, limit=self.limit)


BUDGET: ContextVar[ByteBudget | None] = ContextVar("byte budget", default=None)
"""Set while an answer is being made. What a mutation or a job reads for itself has none."""


class BudgetValue(Enum):
    """A parameter that stands for the budget's attribute of this name."""

    free = auto()
    limit = auto()
    read_limit = auto()


class ReceivedBytes(asyncio.Protocol):
    """Stands between a connection's socket and asyncpg, which has no limit on a result's size.

    Inside `with`, what arrives is charged to the budget in force.
    """

    def __init__(self, transport: asyncio.Transport) -> None:
        self._budget: ByteBudget | None = None
        self._transport = transport
        self._driver: Any = transport.get_protocol()
        transport.set_protocol(self)

    def __enter__(self) -> None:
        if (budget := BUDGET.get()) and budget.in_force:
            if budget.exceeded:
                raise budget.refusal()
            self._budget = budget

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        budget, self._budget = self._budget, None
        failed = budget and isinstance(error, Exception)
        if budget and failed and (budget.exceeded or getattr(error, "sqlstate", "") == OVER_BUDGET):
            raise budget.refusal() from None

    def data_received(self, data: bytes) -> None:
        if budget := self._budget:
            budget.read(len(data))
            # A short read is most likely the end of a result, after which the connection is sound.
            if budget.exceeded and len(data) > _ROUGHLY_UP_TO:
                self._transport.abort()
                return
        self._driver.data_received(data)

    def connection_lost(self, exc: Exception | None) -> None:
        self._driver.connection_lost(exc)

    def pause_writing(self) -> None:
        self._driver.pause_writing()

    def resume_writing(self) -> None:
        self._driver.resume_writing()
