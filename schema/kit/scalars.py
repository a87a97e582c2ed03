"""Dates and times."""

import re
from datetime import UTC, date, datetime
from functools import lru_cache
from typing import Any

import strawberry

from core.clock import time_text

_DATE = r"[12][0-9]{3}-[0-9]{2}-[0-9]{2}"
_TIME = r"[Tt][0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]+)?([Zz]|[+-][0-9]{2}:[0-9]{2})"
_MOMENT = re.compile(_DATE + _TIME)


def _parse_date(given: Any) -> date:
    if not isinstance(given, str) or not re.fullmatch(_DATE, given):
        raise ValueError("Use a date such as 2026-03-01.")
    return date.fromisoformat(given)


def _parse_time(given: Any) -> datetime:
    if not isinstance(given, str) or not _MOMENT.fullmatch(given):
        raise ValueError("Use a time with its offset, such as 2026-03-01T09:00:00+09:00.")
    return datetime.fromisoformat(given.upper()).astimezone(UTC)


@lru_cache(maxsize=2_048)
def _date_text(day: date) -> str:
    """The same few days are shown again and again, and a lookup is several times as quick."""
    return date.isoformat(day)


SCALARS: dict[object, Any] = {
    date: strawberry.scalar(
        name="Date",
        description="A calendar day in ISO 8601, such as 2026-03-01.",
        serialize=_date_text,
        parse_value=_parse_date,
    ),
    datetime: strawberry.scalar(
        name="DateTime",
        description="A moment in RFC 3339. Results are in UTC, such as 2026-03-01T00:00:00.000Z.",
        serialize=time_text,
        parse_value=_parse_time,
    ),
}
