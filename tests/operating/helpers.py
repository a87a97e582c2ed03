import secrets

from datasources.billing.portone import keys
from datasources.billing.tables import ORDERS
from tests.support import database

OLD, NEW = "the old secret, only for these tests", "the new secret, only for these tests"


def environment(settings, **changes):
    """The variables by which a command finds a running test server's data."""
    names = ("database_url", "redis_url", "data", "secret_key", "billing_key_secret")
    values = {name: getattr(settings, name) for name in names} | changes
    return {f"MOIM_{name.upper()}": str(value) for name, value in values.items() if value}


async def rented_database(url):
    """An empty database whose owner is no superuser, as a hosting service gives."""
    name = f"tenant_{secrets.token_hex(6)}"
    await database.execute(url, f"CREATE ROLE {name} LOGIN", f"CREATE DATABASE {name} OWNER {name}")
    return url.replace("//moim@", f"//{name}@").replace("/postgres?", f"/{name}?")


async def store_billing_key(moim, key):
    """Gives an order of the demo a billing key, and returns a function that reads it back."""
    (order,) = await ORDERS.select(moim.database, "TRUE ORDER BY t.id LIMIT 1")
    sealed = keys.seal(moim.services.settings, order, key)
    await ORDERS.update(moim.database, order, sealed_key=sealed)

    async def read(server):
        (stored,) = await ORDERS.by_id(server.database, [order.id])
        return keys.unseal(server.services.settings, stored)

    return read
