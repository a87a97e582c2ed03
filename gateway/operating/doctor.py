"""`moim doctor`. It migrates nothing, and makes no database."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import ExitStack
from importlib import import_module

from core.areas import parts_of
from core.errors import ApiError, SetupError
from core.findings import Finding
from core.settings import Settings
from datasources.checkups import disks, pooler, providers, servers, stored
from datasources.checkups.areas import check_extra_areas
from datasources.database import Database
from datasources.embedded.servers import has_database, running_servers
from gateway.operating.keys import area_secrets, open_database
from gateway.operating.settings_checks import check_settings


def examine(settings: Settings, report: Callable[[Finding], None]) -> None:
    async def run() -> None:
        async for finding in _findings(settings):
            report(finding)

    for finding in (*check_settings(settings), *disks.check_data_folder(settings)):
        report(finding)
    with ExitStack() as stack:
        try:
            if has_database(settings):
                settings = stack.enter_context(running_servers(settings))
            else:
                advice = "`moim serve` makes one. If there should be one, check --data."
                report(Finding("warn", "postgres", f"{settings.data} holds no database", advice))
        except SetupError as error:
            report(Finding("fail", "postgres", str(error), f"Read the logs in {settings.data}."))
        asyncio.run(run())


async def _findings(settings: Settings) -> AsyncIterator[Finding]:
    served = settings.loaded_areas().served
    checks = [
        *([_database(settings)] if settings.database_url else []),
        *([servers.check_redis(settings)] if settings.redis_url else []),
        providers.check_sign_in(settings),
        *(check(settings) for check in parts_of(served, lambda area: area.checkups)),
        providers.check_models(settings),
    ]
    for check in checks:
        async for finding in check:
            yield finding


async def _database(settings: Settings) -> AsyncIterator[Finding]:
    up_to_date = False
    async for finding in servers.check_postgres(settings):
        up_to_date |= (finding.level, finding.subject) == ("ok", "migrations")
        yield finding
    if not up_to_date:
        return
    try:
        async for finding in pooler.check_pooling(settings):
            yield finding
            if finding == pooler.LOSES_STATEMENTS:
                return
        async with open_database(settings) as db:
            if await disks.postgres_is_full(db):
                yield disks.POSTGRES_IS_FULL
            for check in (
                check_extra_areas(db, settings),
                _extra_sql(db, settings),
                servers.check_jobs(db),
                stored.check_secret(db, settings),
                *(secret.check(db, settings) for secret in area_secrets(settings)),
                stored.check_files(db, settings),
            ):
                async for finding in check:
                    yield finding
    except (ApiError, SetupError) as error:
        advice = f"A pooler needs ignore_startup_parameters. {pooler.SEE_DOCS}"
        pooled = "startup parameter" in str(error)
        yield Finding("fail", "postgres", str(error), advice if pooled else "Read Postgres's log.")


async def _extra_sql(db: Database, settings: Settings) -> AsyncIterator[Finding]:
    """Moim's own SQL is prepared by its tests. An extra area's may never have been."""
    if not settings.extra_areas:
        return
    from gateway.policy.joints.statements import sql_problems
    from gateway.policy.startup import load_api

    try:
        api = load_api(settings.loaded_areas())
        problems = await sql_problems(db, api, map(import_module, settings.extra_areas))
    except SetupError as error:
        problems = [str(error)]
    for problem in problems:
        yield Finding("fail", "area code", problem, "Put the area's code or migrations right.")
