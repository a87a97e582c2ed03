"""What an area declares to have work done in the background."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar
from uuid import UUID

from core.areas import Areas, parts_of
from datasources import outbox
from datasources.services import Services

E = TypeVar("E", bound=outbox.Event)


class Schedule(NamedTuple):
    name: str
    cron: str
    """In UTC. Work for a local day runs often, and asks the clock whether it is due."""
    run: Callable[[Services], Awaitable[None]]


class Task(NamedTuple):
    """Started by `ctx.enqueue(name, key)`. It is retried if it raises, and may run twice."""

    name: str
    """Stored in the queue: do not rename it."""
    run: Callable[[Services, UUID], Awaitable[None]]


@dataclass(frozen=True)
class EventHandler(Generic[E]):
    """Queued in each such event's transaction. It is retried if it raises, and may run twice."""

    name: str
    """Stored in the queue: do not rename it."""
    event: type[E]
    run: Callable[[Services, E], Awaitable[None]]


Job = Schedule | Task | EventHandler[Any]


def event_handlers(areas: Areas) -> list[EventHandler[Any]]:
    jobs = parts_of(areas.served, lambda area: area.jobs)
    return [job for job in jobs if isinstance(job, EventHandler)]


async def run_queued(job: Task | EventHandler[Any], services: Services, payload: bytes) -> None:
    if isinstance(job, Task):
        await job.run(services, UUID(bytes=payload))
    else:
        await job.run(services, outbox.unpacked(payload))
