"""What every command does first."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager

import structlog

from core.errors import SetupError
from core.settings import Settings
from datasources import keyring
from datasources.checkups.stored import WRONG_SECRET
from datasources.database import Database
from datasources.embedded.servers import Use, running_servers
from datasources.migrations import migrate
from datasources.migrations.models import missing_columns
from datasources.redis import check_redis

log = structlog.get_logger()


@contextmanager
def ready_settings(settings: Settings, use: Use = Use.BRIEF) -> Iterator[Settings]:
    """Gives settings whose Postgres and Redis answer, with the database migrated."""
    with running_servers(settings, use) as running:
        asyncio.run(migrate(str(running.database_url), settings.loaded_areas()))
        asyncio.run(_try_database(running, use))
        asyncio.run(check_redis(str(running.redis_url)))
        yield running


async def _try_database(settings: Settings, use: Use) -> None:
    """A pooler may take a plain connection, and yet refuse the settings of the pool's."""
    url = str(settings.database_url)
    async with Database.open(url, settings.pool_size, settings.statement_timeout_ms) as db:
        for area in settings.loaded_areas().extra:
            if missing := await missing_columns(db, area):
                fix = f"run: moim migrations draft MESSAGE --area {area.name}"
                raise SetupError(f"no migration makes {missing[0]}; {fix}")
        secrets = settings.secret_key, settings.previous_secret_key
        # It is no reason to stop: whoever has lost the secret must still be able to serve.
        if use is not Use.BRIEF and await keyring.is_wrong(db, *secrets):
            log.critical(WRONG_SECRET.fact, advice=WRONG_SECRET.advice)
