"""`/metrics`, read with the parser of Prometheus's own client."""

import asyncio
from uuid import uuid4

import pytest
from prometheus_client.parser import text_string_to_metric_families

from gateway import jobs
from gateway.app import create_app
from gateway.observing import publishing
from gateway.observing.meters import METRICS
from resolvers.context import as_operator
from resolvers.jobs import Task
from tests.support.manual import page
from tests.support.spaces import Room
from tests.support.transports import TRANSPORTS, send_over, until

TOKEN = "scraper-0123456789"
VIEWER = "moim_operation_seconds_count{field: viewer, kind: query}"


@pytest.fixture(autouse=True)
def _often(monkeypatch):
    monkeypatch.setattr(publishing, "_EVERY_SECONDS", 0.05)


async def scrape(moim):
    """Keyed as in `name{label: value}`."""
    response = await moim.http.get("/metrics", headers=moim.client(TOKEN).headers)
    return {
        f"{sample.name}{dict(sorted(sample.labels.items())) or ''}".replace("'", ""): sample.value
        for family in text_string_to_metric_families(response.text)
        for sample in family.samples
    }


async def showing(moim, expected):
    async def shown():
        samples = await scrape(moim)
        return expected.items() <= samples.items() and samples

    return await until(shown)


async def test_metrics_are_not_public(moim, start):
    guarded, admin = await start(metrics_token=TOKEN), await moim.user(role="SUPER_ADMIN")
    for server, token, status in (
        *((moim, token, 404) for token in (None, TOKEN)),
        *((guarded, token, 401) for token in (None, TOKEN[:-1], admin.token)),
        (guarded, TOKEN, 200),
    ):
        response = await server.http.get("/metrics", headers=server.client(token).headers)
        assert (response.status_code, "moim_" in response.text) == (status, status == 200)


async def test_the_counts_of_all_workers_add_up(start):
    first, second = await start(metrics_token=TOKEN), await start(metrics_token=TOKEN)
    room = await Room.create(first)
    stream = await room.watch(room.owner.at(second))
    for moim in (first, second):
        for transport in TRANSPORTS:
            query = (
                f"query N{uuid4().hex} {{ ...F }} fragment F on Query {{ a: viewer {{ email }} }}"
            )
            await send_over(transport, room.owner.at(moim), query)
        await moim.visitor.send("{ viewer { email } b: viewer { email } }")
        await moim.visitor.send("{ nothing }")
        await moim.http.get(f"/share/{uuid4().hex}")
    assert await (await room.watch(second.visitor)).end() == "UNAUTHENTICATED"
    await room.say(room.owner, "hello")
    await stream.next()
    expected = {
        VIEWER: 12,
        "moim_operation_seconds_bucket{field: viewer, kind: query, le: +Inf}": 12,
        "moim_denials_total{code: UNAUTHENTICATED, field: viewer}": 2,
        "moim_denials_total{code: UNAUTHENTICATED, field: spaceEvents}": 1,
        "moim_errors_total{code: GRAPHQL_VALIDATION_FAILED, field: }": 2,
        "moim_http_responses_total{route: /share/{token}, status: 404}": 2,
        "moim_outbox_lag_seconds_count": 1,
        "moim_processes{role: worker}": 2,
        "moim_sockets": 6,
        "moim_subscriptions": 1,
        "moim_pending_requests": 0,
        "moim_shed_total": 0,
        "moim_up{service: postgres}": 1,
        "moim_up{service: redis}": 1,
    }
    await showing(second, expected)
    samples = await showing(first, expected)
    assert samples["moim_statements_total"] > samples["moim_batch_keys_count"] > 10
    assert sum(samples[f"moim_pool_connections{{state: {s}}}"] for s in ("idle", "busy")) >= 2


async def test_totals_outlast_a_worker_and_an_absence_of_redis(relay, start):
    moim = await start(metrics_token=TOKEN, redis_url=relay.url)
    app = create_app(moim.services.settings)
    async with app.router.lifespan_context(app):
        samples = await showing(moim, {"moim_processes{role: worker}": 2})
    assert (await scrape(moim))["moim_processes{role: worker}"] == 1
    assert (await scrape(moim))["moim_statements_total"] >= samples["moim_statements_total"]

    relay.switch("down")
    await moim.visitor.send("{ viewer { email } }")
    assert (await scrape(moim))["moim_up{service: redis}"] == 0
    relay.switch("up")
    await showing(moim, {VIEWER: 1})


async def test_a_killed_process_stops_counting_as_running(start, monkeypatch):
    moim = await start(metrics_token=TOKEN)
    killed = publishing.Publisher(moim.services, "jobs")
    await killed.publish()
    assert (await scrape(moim))["moim_processes{role: jobs}"] == 1
    with monkeypatch.context() as patch:
        patch.setattr(publishing, "_LEVELS_SECONDS", 0)
        await killed.publish()
    assert "moim_processes{role: jobs}" not in await scrape(moim)


async def test_the_job_runner_and_its_queue_are_counted(start, monkeypatch, logs):
    moim, failing = await start(metrics_token=TOKEN), uuid4()

    async def note(services, key):
        if key == failing and not logs:
            raise ConnectionError

    monkeypatch.setattr(jobs, "jobs_of", lambda areas: [Task("note", note)])
    async with as_operator(moim.services) as ctx:
        await ctx.enqueue("note", uuid4())
        await ctx.enqueue("note", failing)
    samples = await showing(moim, {"moim_tasks{name: note, status: queued}": 2})
    assert samples["moim_task_wait_seconds{name: note}"] > 0
    runner = asyncio.create_task(jobs.run_jobs(moim.services.settings))
    try:
        samples = await showing(moim, {"moim_job_seconds_count{name: note, outcome: failed}": 1})
    finally:
        runner.cancel()
        await asyncio.wait([runner])
    assert samples["moim_processes{role: jobs}"] == 1
    assert (await scrape(moim))["moim_job_seconds_count{name: note, outcome: ok}"] >= 1
    assert logs[0]["job"] == "note"


def test_every_metric_is_explained():
    assert [one.name for one in METRICS if f"| `{one.name}` |" not in page("observability")] == []
