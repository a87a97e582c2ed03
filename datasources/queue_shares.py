"""Which tasks a job runner takes. PgQueuer's own limit would be for all runners together."""

from collections import Counter
from collections.abc import Container
from typing import Any

from pgqueuer.adapters.persistence.queries import Queries
from pgqueuer.domain.models import Job


class RunnerQueries(Queries):
    def __init__(self, driver: Any, of_a_kind: int) -> None:
        super().__init__(driver)
        self.running: Container[int] = ()
        """The ids of the tasks under way here."""
        self._of_a_kind = of_a_kind
        self._kinds: dict[int, str] = {}

    async def dequeue(
        self, batch_size: int, entrypoints: dict[Any, Any], *given: Any, **named: Any
    ) -> list[Job]:
        self._kinds = {id: kind for id, kind in self._kinds.items() if id in self.running}
        busy = Counter(self._kinds.values())
        free = {kind: one for kind, one in entrypoints.items() if busy[kind] < self._of_a_kind}
        if not free:
            return []
        # A whole batch may be of the kind that has the least room.
        room = self._of_a_kind - max(busy[kind] for kind in free)
        jobs = await super().dequeue(min(batch_size, room), free, *given, **named)
        self._kinds |= {job.id: job.entrypoint for job in jobs}
        return jobs

    async def log_jobs(self, job_status: list[Any]) -> None:
        """PgQueuer would delete a task that a stop has interrupted. Left alone, it runs again."""
        await super().log_jobs([one for one in job_status if one[1] != "canceled"])
