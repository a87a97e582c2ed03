"""Each data set is filled once as the release stores it. Today's code gets a migrated copy."""

import asyncio
import hashlib
import subprocess
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

from benchmarks import release
from benchmarks.data import DataSet
from benchmarks.rig import Rig
from datasources import migrations
from datasources.connections import connect


async def released(rig: Rig, data_set: DataSet, scale: int = 1) -> str:
    """The URL of the data at the release's migration. It is for reading only."""
    steps = data_set.steps(scale)

    async def fill(name: str) -> None:
        await run_sql(_url(rig), f"CREATE DATABASE {name}")
        url = _url(rig, name)
        for step in (("migrate",), *steps):
            if isinstance(step, str):
                # Checking the foreign keys would take most of the time.
                await run_sql(url, "SET session_replication_role = replica", step)
            else:
                await _run_release(rig, url, step)
        if (
            found := await fetch(url, "SELECT version_num FROM alembic_version")
        ) != release.REVISION:
            raise RuntimeError(f"The release's database is at migration {found}.")

    return await _kept(rig, f"{data_set.name}_{scale}_released", [release.COMMIT, steps], fill)


async def migrated(rig: Rig, data_set: DataSet, scale: int = 1) -> str:
    """The URL of the same data after today's migrations. It is for reading only."""
    source = await released(rig, data_set, scale)
    files = sorted(Path(migrations.__file__).parent.rglob("*.py"))

    async def fill(name: str) -> None:
        await migrations.migrate(await _copy(rig, source, name))

    made_from = [source, *(file.read_bytes() for file in files)]
    return await _kept(rig, f"{data_set.name}_{scale}_migrated", made_from, fill)


@asynccontextmanager
async def writable(rig: Rig, source: str) -> AsyncIterator[str]:
    """A copy that is dropped afterwards, so that its vacuuming slows nothing else."""
    name = f"copy_{time.time_ns()}"
    try:
        yield await _copy(rig, source, name)
    finally:
        await run_sql(_url(rig), f"DROP DATABASE IF EXISTS {name} (FORCE)")


async def run_sql(url: str, *statements: str) -> None:
    connection = await connect(url)
    try:
        for sql in statements:
            await connection.execute(sql)
    finally:
        await connection.close()


async def fetch(url: str, sql: str, *values: Any) -> Any:
    connection = await connect(url)
    try:
        return await connection.fetchval(sql, *values)
    finally:
        await connection.close()


async def _kept(
    rig: Rig, kind: str, made_from: object, fill: Callable[[str], Awaitable[None]]
) -> str:
    """The name holds a digest of `made_from`, so `--cache` never gives data that is out of date."""
    name = f"{kind}_{hashlib.sha256(repr(made_from).encode()).hexdigest()[:12]}"
    listing = "SELECT ARRAY(SELECT datname FROM pg_database WHERE starts_with(datname, $1))"
    found = await fetch(_url(rig), listing, f"{kind}_")
    if name not in found:
        start, draft = time.monotonic(), f"{kind}_draft"
        await run_sql(_url(rig), *(f"DROP DATABASE {old} (FORCE)" for old in found))
        await fill(draft)
        await run_sql(_url(rig, draft), "VACUUM (FREEZE, ANALYZE)", "CHECKPOINT")
        await run_sql(_url(rig), f"ALTER DATABASE {draft} RENAME TO {name}")
        print(f"(made {kind} in {time.monotonic() - start:.0f} s)", flush=True)
    return _url(rig, name)


async def _copy(rig: Rig, source: str, name: str) -> str:
    template = source.partition("?")[0].rpartition("/")[2]
    await run_sql(_url(rig), f"CREATE DATABASE {name} TEMPLATE {template} STRATEGY FILE_COPY")
    return _url(rig, name)


async def _run_release(rig: Rig, url: str, arguments: tuple[str, ...]) -> None:
    command = [*release.command(rig.folder / "release"), *arguments]
    env = rig.environment(url, statement_timeout_ms="600000")
    done = await asyncio.to_thread(subprocess.run, command, env=env, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"The release's `moim {' '.join(arguments)}` failed: {done.stderr}")


def _url(rig: Rig, name: str = "postgres") -> str:
    return str(rig.settings.database_url).replace("/postgres?", f"/{name}?")
