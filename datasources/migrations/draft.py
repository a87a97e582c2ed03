"""Writes the next migration, from the difference between the models and a new database."""

from pathlib import Path
from typing import Any

from alembic import command
from sqlalchemy import Connection

from core.areas import Areas
from core.errors import SetupError
from datasources.migrations import BUILT_IN, History, config, engine, histories_of, migrate
from datasources.migrations.models import comparison


def history_named(areas: Areas, name: str | None) -> History:
    if name is None or any(one.name == name and one not in areas.extra for one in areas.installed):
        return BUILT_IN
    if all(area.name != name for area in areas.extra):
        raise SetupError(f"there is no area {name!r}; is its package in MOIM_EXTRA_AREAS?")
    if (history := histories_of(areas).get(name)) is None:
        raise SetupError(f"the area {name} names no folder in `migrations`")
    return history


async def draft(url: str, areas: Areas, history: History, message: str, empty: bool) -> Path:
    def require_changes(context: Any, revision: Any, scripts: list[Any]) -> None:
        if scripts[0].upgrade_ops.is_empty() and not empty:
            raise SetupError(
                "the models and the migrations agree, so nothing was written. Is the table in its"
                " area's `tables`? For a migration of data alone, pass --empty"
            )

    def write(connection: Connection) -> Any:
        return command.revision(
            config(connection, history, **comparison(areas, history)),
            message,
            autogenerate=True,
            rev_id=f"{int(max(history.revisions(), default=0)) + 1:04}",
            version_path=str(history.folder),
            process_revision_directives=require_changes,
        )

    history.folder.mkdir(parents=True, exist_ok=True)
    await migrate(url, areas)
    async with engine(url).begin() as connection:
        return Path((await connection.run_sync(write)).path)
