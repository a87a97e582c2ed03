"""The installation's keys. The lasting key is stored once for each secret, sealed with it."""

import secrets

from core.keys import Keys
from datasources import installation
from datasources.database import Session, fetch_value

_SECRET = "secret"
_LASTING = "lasting key"


async def open_keys(db: Session, secret: str | None, previous: str | None = None) -> Keys:
    """A secret that is new here takes over the lasting key of `previous`, or else gets its own."""
    if secret is None:
        secret = str(await installation.set_default(db, _SECRET, secrets.token_urlsafe(32)))
    lasting = await lasting_key(db, secret)
    if lasting is None:
        carried = await lasting_key(db, previous) if previous else None
        sealed = Keys(secret.encode()).seal(_LASTING, carried or secrets.token_bytes(32))
        await installation.set_default(db, _name(secret), sealed)
        lasting = await lasting_key(db, secret)  # Another worker may have been first.
    return Keys(secret.encode(), previous.encode() if previous else None, lasting)


async def lasting_key(db: Session, secret: str) -> bytes | None:
    """None if this database was never used with `secret`."""
    sealed = await installation.get(db, _name(secret))
    return Keys(secret.encode()).open(_LASTING, sealed) if sealed else None


async def stored_secret(db: Session) -> str | None:
    """The one that serves when MOIM_SECRET_KEY is unset."""
    secret: str | None = await installation.get(db, _SECRET)
    return secret


async def has_keys(db: Session) -> bool:
    sql = "SELECT EXISTS (SELECT FROM installation WHERE starts_with(name, $1))"
    return bool(await fetch_value(db, sql, _LASTING))


def _name(secret: str) -> str:
    return f"{_LASTING} {Keys(secret.encode()).sign(_LASTING)}"
