"""The one source of time."""

from datetime import UTC, date, datetime, time
from zoneinfo import ZoneInfo

import orjson


class Clock:
    def __init__(self, zone: ZoneInfo) -> None:
        self.zone = zone

    @property
    def unwatched(self) -> "Clock":
        """For a value that a live query need not send again merely because time has passed."""
        return self

    def now(self) -> datetime:
        return datetime.now(UTC)

    def millis(self) -> int:
        return int(self.now().timestamp() * 1000)

    def today(self) -> date:
        return self.now().astimezone(self.zone).date()

    def start_of(self, day: date) -> datetime:
        return datetime.combine(day, time.min, self.zone)


def time_text(moment: datetime) -> str:
    """RFC 3339 in UTC, to the millisecond."""
    # Several times as fast as `isoformat`, and a page holds many times.
    text = orjson.dumps(moment.astimezone(UTC)).decode()
    return f"{text[1:24]}Z" if moment.microsecond else f"{text[1:20]}.000Z"
