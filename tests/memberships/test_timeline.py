"""The ledger's arithmetic, against a model that counts day by day."""

import random
from datetime import timedelta
from types import SimpleNamespace
from zoneinfo import ZoneInfo

from datasources.billing.months import add_months
from resolvers.memberships.timeline import lay_out
from tests.memberships.helpers import START

DAY = timedelta(days=1)


def day_by_day(history):
    """The grant that each day is lived on, from a queue of unused days."""
    queue, lived = [], {}
    for day in range(600):
        for name, (when, days, target) in enumerate(history):
            if when == day:
                queue += [name] * days
                takeable = [n for n, owner in enumerate(queue) if target in (None, owner)]
                for index in takeable[::-1][: max(-days, 0)]:
                    del queue[index]
        if queue:
            lived[day] = queue.pop(0)
    return lived


def test_each_day_belongs_to_exactly_one_grant():
    chance = random.Random(5)
    for _ in range(150):
        history = []
        for day in sorted(chance.choices(range(120), k=chance.randint(1, 10))):
            days = chance.choice((1, 1, -1)) * chance.randint(1, 40)
            target = chance.choice((None, chance.randrange(10))) if days < 0 else None
            history.append((day, days, target))
        entries = [
            SimpleNamespace(
                cause=n,
                turn=n,
                effective_at=START + day * DAY,
                seconds=days * 86_400,
                takes_from=to,
            )
            for n, (day, days, to) in enumerate(history)
        ]
        chance.shuffle(entries)
        covered = [
            (day, one.grant.cause)
            for one in lay_out(entries)
            for day in range((one.start - START).days, (one.end - START).days)
        ]
        assert covered == list(day_by_day(history).items())


def test_months_keep_their_day_in_the_local_calendar():
    seoul = ZoneInfo("Asia/Seoul")
    start = START.astimezone(seoul).replace(year=2023, month=12, hour=2)  # The 30th in UTC.
    later = [add_months(start, n, seoul).astimezone(seoul) for n in (1, 2, 3, 4, 14)]
    assert [f"{moment:%y-%m-%d %H}" for moment in later] == [
        *("24-01-31 02", "24-02-29 02", "24-03-31 02", "24-04-30 02", "25-02-28 02")
    ]
