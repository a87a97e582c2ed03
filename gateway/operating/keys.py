"""The secrets that stored data depends on."""

import asyncio
import shlex
from collections.abc import Iterator, Mapping
from contextlib import AbstractAsyncContextManager, contextmanager

from core.areas import parts_of
from core.errors import SetupError
from core.settings import Settings
from datasources import keyring
from datasources.connections import connect
from datasources.database import Database
from datasources.embedded.servers import has_database, running_servers
from datasources.migrations import BUILT_IN, revision_of
from datasources.stored_secrets import StoredSecret


def area_secrets(settings: Settings) -> list[StoredSecret]:
    return parts_of(settings.loaded_areas().installed, lambda area: area.secrets)


def secret_names(settings: Settings) -> list[str]:
    return ["secret_key", *(secret.setting for secret in area_secrets(settings))]


def variable(setting: str) -> str:
    return f"MOIM_{setting.upper()}"


def open_database(settings: Settings) -> AbstractAsyncContextManager[Database]:
    """Unlike `open_services`, it does not enrol the secret, which may be a wrong one."""
    url = str(settings.database_url)
    return Database.open(url, settings.pool_size, settings.statement_timeout_ms)


def require_database(settings: Settings) -> None:
    if not has_database(settings):
        raise SetupError(f"{settings.data} holds no database; check --data or MOIM_DATABASE_URL")


@contextmanager
def current_database(settings: Settings) -> Iterator[Settings]:
    """Makes and migrates nothing: a new database would report that no key needs an old secret."""
    require_database(settings)
    with running_servers(settings) as running:
        asyncio.run(_require_current(str(running.database_url)))
        yield running


async def _require_current(url: str) -> None:
    db = await connect(url)
    try:
        revision = await revision_of(db)
    finally:
        await db.close()
    if revision is None:
        raise SetupError("Moim has never used this database; check MOIM_DATABASE_URL")
    if revision != BUILT_IN.revisions()[-1]:
        raise SetupError("the database is at another release's migration; see `moim doctor`")


def keys_set(settings: Settings) -> dict[str, str]:
    current = secret_names(settings)
    names = (*current, *(f"previous_{name}" for name in current))
    return {name: value for name in names if (value := getattr(settings, name))}


def as_environment(keys: Mapping[str, str]) -> str:
    return "".join(f"{variable(name)}={shlex.quote(value)}\n" for name, value in keys.items())


async def keys_in_use(settings: Settings) -> dict[str, str]:
    async with open_database(settings) as database:
        stored = await keyring.stored_secret(database)
    return ({"secret_key": stored} if stored else {}) | keys_set(settings)
