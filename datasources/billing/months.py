from calendar import monthrange
from datetime import UTC, datetime, tzinfo


def add_months(start: datetime, months: int, zone: tzinfo) -> datetime:
    """The same day and time `months` later, or that month's last day if it is shorter."""
    local = start.astimezone(zone)
    year, month = divmod(local.year * 12 + local.month - 1 + months, 12)
    day = min(local.day, monthrange(year, month + 1)[1])
    return local.replace(year=year, month=month + 1, day=day).astimezone(UTC)
