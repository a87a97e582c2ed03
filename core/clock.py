"""The one source of time."""

from datetime import UTC, date, datetime, time
from zoneinfo import ZoneInfo


class Clock:
    def __init__(self, zone: ZoneInfo) -> None:
        self.zone = zone

    def now(self) -> datetime:
        return datetime.now(UTC)

    def millis(self) -> int:
        return int(self.now().timestamp() * 1000)

    def today(self) -> date:
        return self.now().astimezone(self.zone).date()

    def start_of(self, day: date) -> datetime:
        return datetime.combine(day, time.min, self.zone)
