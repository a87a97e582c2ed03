"""What an area declares to have work done in the background."""

from collections.abc import Awaitable, Callable
from typing import NamedTuple
from uuid import UUID

from datasources.services import Services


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


Job = Schedule | Task
