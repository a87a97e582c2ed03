"""Whether a learner's dashboard costs the same with 10,000 cards as with 1,000."""

from contextlib import AsyncExitStack
from functools import partial

from benchmarks import data, servers
from benchmarks.load import Entrant, compare
from benchmarks.rig import Rig, run_sql
from datasources.services import open_services
from datasources.study.catalogue import data_set
from resolvers.context import as_operator
from resolvers.study.catalogue import importing
from resolvers.study.stats.recompute import recount

LEARNERS = 30
DASHBOARD = """{ viewer { study {
    queue { dueCount newCount entries(first: 20) { state item { key text reading meanings } } }
    summary { new learning review suspended activity { reviews recallRate } }
    streak { current longest }
    heatmap { days { date count shade } } } } }"""


async def measure(rig: Rig) -> None:
    requests = [(data.token(user), {"query": DASHBOARD}) for user in range(LEARNERS)]
    entrants = []
    async with AsyncExitStack() as stack:
        for cards in (1_000, 10_000):
            url = await rig.database(f"study_{cards}", partial(_fill, rig, cards))
            # A few learners make all the requests, far faster than any person.
            starting = servers.moim(rig, url, requests_per_minute="1000000")
            server = await stack.enter_async_context(starting)
            study = (await server.ask(*requests[0]))["viewer"]["study"]
            counted = study["summary"]["learning"] + study["summary"]["review"]
            found = (counted, study["queue"]["dueCount"], study["streak"]["longest"])
            if found != (cards, cards // 10, 365):
                raise RuntimeError(f"The cards, due cards and streak are {found}.")
            entrants.append(Entrant(f"{cards:,} cards", server, requests))
        few, many = await compare(rig, "A learner's dashboard", entrants)
    rig.at_most("10,000 cards, × the time", few / many, 1.5)


async def _fill(rig: Rig, cards: int, url: str) -> None:
    """Each learner has studied every day for a year, and a tenth of their cards are due."""
    settings = rig.settings.model_copy(update={"database_url": url, "statement_timeout_ms": 60_000})
    async with open_services(settings) as services:
        async with as_operator(services) as ctx:
            catalogue = await importing.lock_catalogue(ctx)
            await importing.write(ctx, importing.plan_data_set(catalogue, data_set.entries()))
        today = f"date '{services.clock.today()}'"
        await run_sql(
            url,
            *data.users_sql(LEARNERS),
            f"""INSERT INTO study_sessions
                    (id, user_id, number, level, day, card_limit, review_count, started_at, ends_at)
                SELECT id, id, 1, 'N5', {today} - 1, {cards}, {cards}, now(), now() FROM users""",
            f"""INSERT INTO cards (id, user_id, item_id, level, kind, stability, difficulty,
                    last_reviewed, due, repetitions, lapses, suspended, created_at)
                SELECT gen_random_uuid(), u.id, i.id, level, i.kind, 30, 5,
                       {today} - 1 - n % 365,
                       {today} + CASE WHEN n % 10 = 0 THEN 0 ELSE 1 + n % 60 END, 1, 0, FALSE, now()
                FROM users u, (
                    SELECT *, row_number() OVER (ORDER BY level DESC, kind DESC, position)::int n
                    FROM study_items) i
                WHERE n <= {cards}""",
            """INSERT INTO card_reviews (id, user_id, number, card_id, session_id, grade,
                    state_before, interval_days, before, day, reviewed_at)
                SELECT id, user_id, row_number() OVER (PARTITION BY user_id), id, user_id, 'GOOD',
                       'NEW', due - last_reviewed, '{}', last_reviewed, last_reviewed FROM cards""",
            "ANALYZE",
        )
        for user in range(LEARNERS):
            async with as_operator(services) as ctx:
                await recount(ctx, data.key("User", user), dry_run=False)
