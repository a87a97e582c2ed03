"""The live figures of the students on a topic. They are numbers only, and in Redis only."""

from typing import NamedTuple
from uuid import UUID

import orjson

from datasources.redis import Store

SPEEDS_KEPT = 10
_KEPT_SECONDS = 24 * 3600
# Several times the gap between two loads of a watched state.
_WATCHING_SECONDS = 10

# One script, so that two reports cannot both start from the same earlier one.
# A gap counts as a second at least: a retried request must not look like a burst of typing.
_REPORT = f"""
local now, length, words = tonumber(ARGV[2]), tonumber(ARGV[3]), tonumber(ARGV[4])
local speed, speeds = 0, {{}}
local before = redis.call('HGET', KEYS[1], ARGV[1])
if before then
  before = cjson.decode(before)
  local gap = math.max(now - before[1], 1000)
  speed = math.floor(math.max(length - before[2], 0) * 60000 / gap + 0.5)
  speeds = before[5]
end
table.insert(speeds, {{speed, now}})
if #speeds > {SPEEDS_KEPT} then table.remove(speeds, 1) end
redis.call('HSET', KEYS[1], ARGV[1], cjson.encode({{now, length, words, false, speeds}}))
redis.call('EXPIRE', KEYS[1], {_KEPT_SECONDS})
return redis.call('EXISTS', KEYS[2])
"""
_LEAVE = """
local figures = redis.call('HGET', KEYS[1], ARGV[1])
if figures then
  figures = cjson.decode(figures)
  figures[4] = true
  redis.call('HSET', KEYS[1], ARGV[1], cjson.encode(figures))
end
return redis.call('EXISTS', KEYS[2])
"""
# One string is much cheaper for the client to parse than one for each student.
_ALL = "return table.concat(redis.call('HGETALL', KEYS[1]), ' ')"


class Figures(NamedTuple):
    at: int
    content_length: int
    word_count: int
    left: bool
    speeds: list[list[int]]
    """Pairs of a speed and its time, oldest first."""


async def report(
    store: Store, topic_id: UUID, student_id: UUID, now: int, length: int, words: int
) -> bool:
    """Returns whether the student watches their own figures."""
    keys = [_key(topic_id), _watching(topic_id, student_id)]
    return bool(await store.run(_REPORT, keys, student_id.hex, now, length, words))


async def leave(store: Store, topic_id: UUID, student_id: UUID) -> bool:
    """Returns the same as `report`."""
    keys = [_key(topic_id), _watching(topic_id, student_id)]
    return bool(await store.run(_LEAVE, keys, student_id.hex))


async def note_watching(store: Store, topic_id: UUID, student_id: UUID) -> None:
    await store.put(_watching(topic_id, student_id), "", _WATCHING_SECONDS)


async def figures(store: Store, topic_id: UUID) -> dict[str, Figures]:
    """By the hex of each student's id."""
    parts = (await store.run(_ALL, _key(topic_id))).split()
    pairs = zip(parts[::2], parts[1::2], strict=True)
    return {student: Figures(*orjson.loads(value)) for student, value in pairs}


def _watching(topic_id: UUID, student_id: UUID) -> str:
    return f"{_key(topic_id)}:{student_id}"


def _key(topic_id: UUID) -> str:
    return f"writing-monitor:{topic_id}"
