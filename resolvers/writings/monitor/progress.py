"""Students report their figures, and the owner watches them."""

from datetime import UTC, datetime
from functools import partial
from typing import NamedTuple
from uuid import UUID

from datasources.services import Services
from datasources.writings import monitor
from datasources.writings.monitor import Figures
from datasources.writings.tables.topics import Topic
from datasources.writings.teams import roster
from resolvers.context import Context
from resolvers.feeds import Watch
from resolvers.writings import own
from resolvers.writings.monitor.wakes import Wakes

SILENT_MS = 30_000
_NOT_STARTED = Figures(0, 0, 0, True, [])


class Speed(NamedTuple):
    speed: int
    at: datetime


class Entry(NamedTuple):
    student_id: UUID
    display_name: str
    is_active: bool
    figures: Figures

    @property
    def last_updated_at(self) -> datetime | None:
        return _moment(self.figures.at) if self.figures.at else None

    @property
    def current_speed(self) -> int:
        return self.figures.speeds[-1][0] if self.figures.speeds else 0

    @property
    def speed_history(self) -> list[Speed]:
        return [Speed(speed, _moment(at)) for speed, at in self.figures.speeds]


State = dict[UUID, Entry]


async def report(ctx: Context, topic: Topic, content_length: int, word_count: int) -> None:
    me, store, now = (
        await own_student_id(ctx, topic),
        ctx.services.store,
        ctx.services.clock.millis(),
    )
    watching = await monitor.report(store, topic.id, me, now, content_length, word_count)
    _wake(ctx, topic, me if watching else None)


async def leave(ctx: Context, topic: Topic) -> None:
    me = await own_student_id(ctx, topic)
    watching = await monitor.leave(ctx.services.store, topic.id, me)
    _wake(ctx, topic, me if watching else None)


async def watch(ctx: Context, topic: Topic) -> Watch:
    only = await own.acting_as(ctx, topic)
    return Watch(_name(topic, only), partial(_load, ctx.services, topic, only), _changed)


async def own_student_id(ctx: Context, topic: Topic) -> UUID:
    student_id = await own.acting_as(ctx, topic)
    assert student_id
    return student_id


def _name(topic: Topic, only: UUID | None) -> str:
    """Readers of one name share a state, so a student's view has a name of its own."""
    return f"monitor:{topic.id}:{only or 'all'}"


def _wake(ctx: Context, topic: Topic, also: UUID | None) -> None:
    for only in {None, also}:
        ctx.services.part(Wakes).wake(_name(topic, only))


async def _load(services: Services, topic: Topic, only: UUID | None) -> State:
    if only:
        await monitor.note_watching(services.store, topic.id, only)
    names = await roster(services.database, topic.home_id)
    reported = await monitor.figures(services.store, topic.id)
    since = services.clock.millis() - SILENT_MS
    state = {}
    for key, name in names.items():
        if only is None or only == key:
            figures = reported.get(key.hex, _NOT_STARTED)
            state[key] = Entry(key, name, not figures.left and figures.at > since, figures)
    return state


def _changed(old: State | None, new: State) -> list[Entry]:
    old = old or {}
    removed = [entry._replace(is_active=False) for key, entry in old.items() if key not in new]
    return [entry for key, entry in new.items() if old.get(key) != entry] + removed


def _moment(millis: int) -> datetime:
    return datetime.fromtimestamp(millis / 1000, UTC)
