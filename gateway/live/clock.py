"""A clock that finds out how long a result holds, from what a run does with the time."""

from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta
from operator import add, ge, gt, le, lt, sub
from typing import Any

from core.clock import Clock


class WatchedClock(Clock):
    """Lives for one run. Nearly every rule is handed the time, and few look at it."""

    def __init__(self, clock: Clock) -> None:
        super().__init__(clock.zone)
        self._clock = clock
        self.started = clock.now()
        self.holds_until: datetime | None = None
        """The first coming moment that the run has compared the time with."""
        self.drifts = False
        """Whether it used the time in another way, so that any moment may change its result."""

    @property
    def unwatched(self) -> Clock:
        return self._clock

    def now(self) -> datetime:
        moment = self._clock.now().astimezone(UTC)
        watched = Now.combine(moment.date(), moment.timetz())
        watched._plain, watched._clock = moment, self
        return watched

    def today(self) -> date:
        day = self._clock.today()
        self.expect(self.start_of(day + timedelta(days=1)))
        return day

    def expect(self, moment: datetime) -> None:
        if self.started < moment and (self.holds_until is None or moment < self.holds_until):
            self.holds_until = moment


def _comparison(compare: Callable[[Any, Any], bool], after: timedelta) -> Any:
    """`after` is how long after the other moment the answer turns."""

    def method(now: "Now", other: Any) -> bool:
        if isinstance(other, Now):
            return compare(now._plain, other._plain)
        if isinstance(other, datetime) and other.year < date.max.year:
            now._clock.expect(other + after)
        return compare(now._plain, other)

    return method


def _arithmetic(operate: Callable[[Any, Any], Any]) -> Any:
    def method(now: "Now", other: Any) -> Any:
        now._clock.drifts = True
        return operate(now._plain, other)

    return method


class Now(datetime):
    """Python asks a subclass first, so it also hears of `muted_until > now`."""

    _plain: datetime
    _clock: WatchedClock

    __lt__ = _comparison(lt, timedelta())
    __ge__ = _comparison(ge, timedelta())
    __le__ = _comparison(le, timedelta.resolution)
    __gt__ = _comparison(gt, timedelta.resolution)
    __add__ = __radd__ = _arithmetic(add)
    __sub__ = _arithmetic(sub)
    __rsub__ = _arithmetic(lambda now, other: other - now)

    def __getattribute__(self, name: str) -> Any:
        if name.startswith("_"):
            return super().__getattribute__(name)
        self._clock.drifts = True
        return getattr(self._plain, name)
