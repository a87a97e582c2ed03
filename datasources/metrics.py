"""Where every process's metrics are added up, and what monitoring asks of Postgres."""

from collections import Counter
from collections.abc import Mapping
from itertools import chain
from typing import NamedTuple

import orjson

from datasources.database import Session, fetch_value
from datasources.redis import Store

Samples = Mapping[tuple[str, ...], float]

_KEYS = ["metrics:totals", "metrics:levels", "metrics:deadlines"]
# Totals grow by what each process adds, so they never fall when one stops.
_PUBLISH = """
redis.call('HSET', KEYS[2], ARGV[1], ARGV[2])
redis.call('ZADD', KEYS[3], redis.call('TIME')[1] + ARGV[3], ARGV[1])
for n = 4, #ARGV, 2 do redis.call('HINCRBYFLOAT', KEYS[1], ARGV[n], ARGV[n + 1]) end
"""
_READ = """
for _, process in ipairs(redis.call('ZRANGE', KEYS[3], 0, redis.call('TIME')[1], 'BYSCORE')) do
    redis.call('HDEL', KEYS[2], process)
    redis.call('ZREM', KEYS[3], process)
end
return {redis.call('HGETALL', KEYS[1]), redis.call('HVALS', KEYS[2])}
"""


async def publish(
    store: Store, process: str, added: Samples, levels: Samples, seconds: int
) -> None:
    """Adds to the totals, and sets this process's levels, which count for `seconds`."""
    pairs = [(orjson.dumps(series), str(amount)) for series, amount in added.items()]
    own = orjson.dumps(list(levels.items()))
    await store.run(_PUBLISH, _KEYS, process, own, seconds, *chain.from_iterable(pairs))  # type: ignore[arg-type]


async def read(store: Store) -> Samples:
    """The totals, and the sums of the levels of all running processes."""
    totals, levels = await store.run(_READ, _KEYS)
    samples: Counter[tuple[str, ...]] = Counter()
    for series, amount in (
        *zip(map(orjson.loads, totals[::2]), map(orjson.loads, totals[1::2]), strict=True),
        *chain.from_iterable(map(orjson.loads, levels)),
    ):
        samples[tuple(series)] += amount
    return samples


class Queued(NamedTuple):
    name: str
    status: str
    tasks: int
    overdue_seconds: float


async def queued_tasks(db: Session) -> list[Queued]:
    # The queue runs on the database's clock.
    rows = await db.fetch(
        "SELECT entrypoint, status::text, count(*),"
        " greatest(0, extract(epoch FROM now() - min(execute_after)))::float8"
        " FROM pgqueuer GROUP BY entrypoint, status"
    )
    return [Queued(*row) for row in rows]


async def takes_writes(db: Session) -> bool:
    """False on a standby, such as the old primary after a failover."""
    return bool(await fetch_value(db, "SHOW transaction_read_only") == "off")
