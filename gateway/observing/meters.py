"""What is measured, and one process's counts of it.

Counting is a dictionary update, so that requests pay next to nothing. Labels come from the schema
and the code, never from a client, so there are only so many series.
"""

from bisect import bisect_left
from collections import defaultdict
from math import inf
from typing import Literal, NamedTuple

from datasources.services import Services

Series = tuple[str, ...]
"""A metric's name, then its label values. In a histogram, then a bucket's bound or `sum`."""

_SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, inf)


class Metric(NamedTuple):
    name: str
    kind: Literal["counter", "gauge", "histogram"]
    help: str
    labels: tuple[str, ...] = ()
    bounds: tuple[float, ...] = _SECONDS


RESPONSES = Metric("moim_http_responses_total", "counter", "HTTP responses.", ("route", "status"))
OPERATIONS = Metric("moim_operation_seconds", "histogram", "Operations run.", ("kind", "field"))
ERRORS = Metric("moim_errors_total", "counter", "Operations with an error.", ("code", "field"))
DENIALS = Metric("moim_denials_total", "counter", "Operations with a denial.", ("code", "field"))
SHED = Metric("moim_shed_total", "counter", "Requests refused because a worker was full.")
DROPPED = Metric("moim_dropped_total", "counter", "Connections ended by a limit.", ("cause",))
STATEMENTS = Metric("moim_statements_total", "counter", "SQL statements.")
BATCHES = Metric(
    "moim_batch_keys", "histogram", "Keys in a batched read.", bounds=(1, 5, 20, 100, 1_000, inf)
)
LAG = Metric("moim_outbox_lag_seconds", "histogram", "From an event's write to its live readers.")
JOB_RUNS = Metric(
    "moim_job_seconds", "histogram", "Jobs run.", ("name", "outcome"), (0.1, 1, 10, 60, 600, inf)
)
PROCESSES = Metric("moim_processes", "gauge", "Running processes.", ("role",))
MEMORY = Metric("moim_resident_bytes", "gauge", "Resident memory.", ("role",))
PENDING = Metric("moim_pending_requests", "gauge", "Requests being worked on.")
SOCKETS = Metric("moim_sockets", "gauge", "Open WebSockets.")
STREAMS = Metric("moim_subscriptions", "gauge", "Open subscriptions.")
POOL = Metric("moim_pool_connections", "gauge", "Connections to Postgres.", ("state",))
POOL_WAITING = Metric("moim_pool_waiting", "gauge", "Statements that wait for a connection.")
TASKS = Metric("moim_tasks", "gauge", "Tasks in the queue.", ("name", "status"))
TASK_WAIT = Metric("moim_task_wait_seconds", "gauge", "How long a due task has waited.", ("name",))
UP = Metric("moim_up", "gauge", "Whether it answered during this scrape.", ("service",))

METRICS = [one for one in list(globals().values()) if isinstance(one, Metric)]


class Meters:
    """A process has one: `services.part(Meters)`."""

    def __init__(self, services: Services) -> None:
        self.added: defaultdict[Series, float] = defaultdict(float)
        """What has not been published yet."""
        self._bounds = {bound: str(bound) for metric in METRICS for bound in metric.bounds}

    def count(self, metric: Metric, *labels: str, times: int = 1) -> None:
        self.added[metric.name, *labels] += times

    def observe(self, metric: Metric, value: float, *labels: str, times: int = 1) -> None:
        bound = self._bounds[metric.bounds[bisect_left(metric.bounds, value)]]
        self.added[metric.name, *labels, bound] += times
        self.added[metric.name, *labels, "sum"] += value * times
