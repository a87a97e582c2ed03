"""Whether the data folder and Postgres have room."""

from collections.abc import Iterator

import asyncpg

from core.findings import Finding
from core.settings import Settings
from datasources import disk
from datasources.database import Outage, Session
from datasources.embedded.servers import runs_on_embedded_postgres

_LITTLE_BYTES = 256 * 2**20
_ADVICE = "Free some space, or make the disk larger."
POSTGRES_IS_FULL = Finding("fail", "disk", "the disk of Postgres is full", _ADVICE)


async def postgres_is_full(db: Session) -> bool:
    """False if Postgres cannot say."""
    try:
        await db.fetch(disk.WRITE_PROBE)
    except Outage as outage:
        return isinstance(outage.__cause__, asyncpg.DiskFullError)
    return False


def check_data_folder(settings: Settings) -> Iterator[Finding]:
    if settings.files_url and not runs_on_embedded_postgres(settings):
        return
    if (free := disk.free_bytes(settings.data)) is None:
        return
    fact = f"{free // 2**20:,} MB are free on the disk of {settings.data}"
    if free < disk.LEAST_FREE_BYTES:
        yield Finding("fail", "disk", f"the disk of {settings.data} is full", _ADVICE)
    elif free < _LITTLE_BYTES:
        yield Finding("warn", "disk", f"only {fact}", _ADVICE)
    else:
        yield Finding("ok", "disk", fact)
