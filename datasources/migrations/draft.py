"""Writes the next migration. Run through `scripts/new-migration`."""

import asyncio
import sys
import tempfile
from pathlib import Path

from alembic import command

from core.settings import Settings
from datasources.embedded.servers import running_servers
from datasources.migrations import config, engine, migrate


async def draft(url: str, message: str) -> None:
    number = len(list(Path(__file__).with_name("versions").glob("[0-9]*.py"))) + 1
    await migrate(url)
    async with engine(url).begin() as connection:
        await connection.run_sync(
            lambda sync: command.revision(
                config(sync), message, autogenerate=True, rev_id=f"{number:04}"
            )
        )


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as scratch,
        running_servers(Settings(data=Path(scratch), database_url=None)) as settings,
    ):
        asyncio.run(draft(str(settings.database_url), sys.argv[1]))
