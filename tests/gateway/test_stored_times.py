from datetime import UTC, datetime, timedelta, timezone
from random import Random

from datasources.database import Database
from tests.support.database import empty_database, execute


async def test_times_come_back_as_they_went_in_whatever_the_databases_own_style(servers):
    url = await empty_database(servers.database_url)
    name = url.partition("?")[0].rpartition("/")[2]
    defaults = ("DateStyle = 'German'", "TimeZone = 'Asia/Kolkata'")
    await execute(url, *(f"ALTER DATABASE {name} SET {one}" for one in defaults))
    random, start = Random(1), datetime(1000, 1, 1, tzinfo=UTC)
    times = [start, datetime(2999, 12, 31, 23, 59, 59, 990_000, UTC)]
    for _ in range(200):
        moment = start + timedelta(days=random.randrange(730_000), seconds=random.random() * 86_400)
        times.append(moment.astimezone(timezone(timedelta(minutes=random.randrange(-720, 840)))))
    async with Database.open(url, 1, 5_000) as database:
        sql = "SELECT one, extract(epoch FROM one) FROM unnest($1::timestamptz[]) one"
        rows = await database.fetch(sql, times)
    assert [(one, one.tzinfo) for one, _ in rows] == [(one, UTC) for one in times]
    assert [float(seconds) for _, seconds in rows] == [one.timestamp() for one in times]
