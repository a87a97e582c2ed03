"""The installation's keys. The lasting key is stored once for each secret, sealed with it."""

import secrets
import time

from core.keys import Keys
from datasources import installation
from datasources.database import Session, fetch_value

_SECRET = "secret"
_LASTING = "lasting key"
_UNROTATED = "unrotated"
# As long as cursors and link codes last. After that, the old secret would bring nothing back.
_REGRET_SECONDS = 7 * 86_400


async def open_keys(db: Session, secret: str | None, previous: str | None = None) -> Keys:
    """A secret that is new here takes over the lasting key of `previous`, or else gets its own."""
    if secret is None:
        secret = str(await installation.set_default(db, _SECRET, secrets.token_urlsafe(32)))
    lasting = await lasting_key(db, secret)
    if lasting is None:
        carried = await lasting_key(db, previous) if previous else None
        if carried is None and await _has_other_keys(db, secret):
            await installation.set_default(db, f"{_UNROTATED} {_name(secret)}", time.time())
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


async def is_wrong(db: Session, secret: str | None, previous: str | None) -> bool:
    """Whether `secret` takes the place of another with no rotation, or lately did."""
    secret = secret or await stored_secret(db)
    if secret and await lasting_key(db, secret):
        since = await installation.get(db, f"{_UNROTATED} {_name(secret)}")
        return since is not None and time.time() < since + _REGRET_SECONDS
    return not (previous and await lasting_key(db, previous)) and await _has_other_keys(db, secret)


async def _has_other_keys(db: Session, secret: str | None) -> bool:
    """Workers that start together on a new database see each other's key, which is no other."""
    sql = "SELECT EXISTS (SELECT FROM installation WHERE starts_with(name, $1) AND name <> $2)"
    return bool(await fetch_value(db, sql, _LASTING, _name(secret) if secret else ""))


def _name(secret: str) -> str:
    return f"{_LASTING} {Keys(secret.encode()).sign(_LASTING)}"
