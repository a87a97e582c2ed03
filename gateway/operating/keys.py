"""The secrets that stored data depends on."""

import shlex
from collections.abc import Mapping
from contextlib import AbstractAsyncContextManager

from core.errors import SetupError
from core.settings import Settings
from datasources import keyring
from datasources.billing.portone.resealing import Sealed, reseal
from datasources.database import Database

SECRETS = ("secret_key", "billing_key_secret")


def variable(setting: str) -> str:
    return f"MOIM_{setting.upper()}"


def open_database(settings: Settings) -> AbstractAsyncContextManager[Database]:
    """Unlike `open_services`, it does not enrol the secret, which may be a wrong one."""
    url = str(settings.database_url)
    return Database.open(url, settings.pool_size, settings.statement_timeout_ms)


def keys_set(settings: Settings) -> dict[str, str]:
    names = (*SECRETS, *(f"previous_{name}" for name in SECRETS))
    return {name: value for name in names if (value := getattr(settings, name))}


def as_environment(keys: Mapping[str, str]) -> str:
    return "".join(f"{variable(name)}={shlex.quote(value)}\n" for name, value in keys.items())


async def keys_in_use(settings: Settings) -> dict[str, str]:
    async with open_database(settings) as database:
        stored = await keyring.stored_secret(database)
    return ({"secret_key": stored} if stored else {}) | keys_set(settings)


async def reseal_billing_keys(settings: Settings) -> int:
    if not settings.billing_key_secret:
        raise SetupError("set MOIM_BILLING_KEY_SECRET first")
    async with open_database(settings) as database:
        found = await reseal(database, settings)
    if found[Sealed.UNKNOWN]:
        raise SetupError(
            f"neither secret opens {found[Sealed.UNKNOWN]} of the billing keys;"
            " put the one that sealed them in MOIM_PREVIOUS_BILLING_KEY_SECRET and run it again"
        )
    return found[Sealed.PREVIOUS]
