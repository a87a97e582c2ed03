"""Decides when each woken query runs, so that bursts collapse and no caller takes the worker."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable, Hashable
from dataclasses import dataclass, field

from core.settings import Settings
from core.tasks import stop_all
from gateway.live.query import LiveQuery
from gateway.live.rechecks import Rechecks

# A longer throttle holds results back instead, as a lost right must be found within a second.
_LONGEST_PAUSE = 0.5
_FIRST_RETRY, _LONGEST_RETRY = 0.5, 30.0
# A caller's runs take at most half of the time, once they have used up this much.
_CALLER_BURST = 0.5


@dataclass(eq=False, slots=True)
class _Caller:
    """Its queries run one at a time."""

    queries: int = 0
    due: deque[LiveQuery] = field(default_factory=deque)
    busy: bool = False
    """Whether it waits for its turn, runs or rests."""
    rested_at: float = 0


@dataclass(slots=True)
class _State:
    caller: _Caller
    due: bool = False
    running: bool = False
    not_before: float = 0
    retry_seconds: float = 0
    timer: asyncio.TimerHandle | None = None


class Scheduler:
    def __init__(self, settings: Settings, run: Callable[[LiveQuery], Awaitable[bool]]) -> None:
        """`run` never raises. It returns False for a result with an error that will pass."""
        self._run = run
        self._at_once = max(2, settings.pool_size // 2)
        self._loop = asyncio.get_running_loop()
        self._states: dict[LiveQuery, _State] = {}
        self._callers: dict[Hashable, _Caller] = {}
        self._turns: deque[_Caller] = deque()
        self._tasks: set[asyncio.Task[None]] = set()
        self._doubted = Rechecks(settings.live_rechecks_per_second, self.wake)
        self._remote = Rechecks(settings.live_rechecks_per_second / 10, self.wake)

    @property
    def idle(self) -> bool:
        busy = any(state.due or state.running for state in self._states.values())
        return not (busy or self._doubted.waiting or self._remote.waiting)

    def add(self, query: LiveQuery) -> None:
        caller = self._callers.setdefault(query.caller, _Caller())
        caller.queries += 1
        self._states[query] = _State(caller)

    def remove(self, query: LiveQuery) -> None:
        state = self._states.pop(query)
        self._doubted.discard(query)
        self._remote.discard(query)
        if state.timer:
            state.timer.cancel()
        if query in state.caller.due:
            state.caller.due.remove(query)
        state.caller.queries -= 1
        self._forget_if_done(query.caller)

    def wake(self, query: LiveQuery) -> None:
        """It will run once more, starting later than now."""
        state = self._states.get(query)
        if state and not state.due:
            state.due = True
            self._doubted.discard(query)
            self._remote.discard(query)
            if not state.running:
                self._queue(query, state)

    def recheck(self, query: LiveQuery, *, remote: bool = False) -> None:
        """For a query that has probably not changed. With `remote`, almost surely not."""
        state = self._states.get(query)
        if state and not state.due:
            (self._remote if remote else self._doubted).add(query)

    async def aclose(self) -> None:
        await stop_all(self._tasks)

    def _queue(self, query: LiveQuery, state: _State) -> None:
        if state.timer:  # That of a retry, which this run makes needless.
            state.timer.cancel()
        if state.not_before > self._loop.time():
            state.timer = self._loop.call_at(state.not_before, self._line_up, query, state)
        else:
            self._line_up(query, state)

    def _line_up(self, query: LiveQuery, state: _State) -> None:
        state.timer = None
        state.caller.due.append(query)
        if not state.caller.busy:
            self._ready(query.caller, state.caller)

    def _ready(self, name: Hashable, caller: _Caller) -> None:
        caller.busy = bool(caller.due)
        if caller.busy:
            self._turns.append(caller)
        self._forget_if_done(name)
        self._start()

    def _start(self) -> None:
        while self._turns and len(self._tasks) < self._at_once:
            caller = self._turns.popleft()
            if not caller.due:
                caller.busy = False
                continue
            query = caller.due.popleft()
            state = self._states[query]
            state.due, state.running = False, True
            work = self._turn(query, state)
            self._tasks.add(self._loop.create_task(work, context=query.variables.copy()))

    async def _turn(self, query: LiveQuery, state: _State) -> None:
        started, caller = self._loop.time(), state.caller
        settled = await self._run(query)
        now = self._loop.time()
        self._tasks.discard(asyncio.current_task())
        state.running, query.took = False, now - started
        state.not_before = started + min(query.throttle, _LONGEST_PAUSE)
        if not query.ended:
            self._plan_next(query, state, settled)
        caller.rested_at = max(caller.rested_at, started) + 2 * query.took
        if caller.rested_at - _CALLER_BURST > now:
            self._loop.call_at(caller.rested_at - _CALLER_BURST, self._ready, query.caller, caller)
            self._start()
        else:
            self._ready(query.caller, caller)

    def _plan_next(self, query: LiveQuery, state: _State, settled: bool) -> None:
        longer = min(max(2 * state.retry_seconds, _FIRST_RETRY), _LONGEST_RETRY)
        state.retry_seconds = 0 if settled else longer
        if state.due:
            self._queue(query, state)
        elif not settled:
            state.timer = self._loop.call_later(state.retry_seconds, self.recheck, query)

    def _forget_if_done(self, name: Hashable) -> None:
        caller = self._callers.get(name)
        if caller and not caller.queries and (not caller.busy or caller in self._turns):
            del self._callers[name]
