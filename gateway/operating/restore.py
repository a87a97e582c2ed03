"""`moim restore`."""

import asyncio
import os
from collections.abc import Collection
from pathlib import Path
from zipfile import ZipFile

from core.errors import SetupError
from core.settings import Settings
from datasources import keyring
from datasources.backups.archive import Manifest, opened_archive
from datasources.backups.files import load_files
from datasources.backups.loading import load_rows
from datasources.database import Database
from datasources.embedded.servers import private_folder, running_servers
from datasources.files.blobs import Blobs
from datasources.migrations import migrating
from gateway.operating.keys import (
    area_secrets,
    as_environment,
    open_database,
    secret_names,
    variable,
)
from gateway.operating.wording import counted

Kept = dict[str, str | None]


def restore(settings: Settings, path: Path, without_areas: Collection[str] = ()) -> list[str]:
    """Returns the lines to print."""
    with opened_archive(path) as (archive, manifest), running_servers(settings) as running:
        for name in without_areas:
            manifest.snapshot.areas.pop(name, None)
        return asyncio.run(_load(running, archive, manifest))


async def _load(settings: Settings, archive: ZipFile, manifest: Manifest) -> list[str]:
    # The rows commit last, so a restore that fails can simply be run again.
    async with migrating(str(settings.database_url), "restore") as migration:
        tables = await load_rows(migration, archive, manifest.snapshot, settings.loaded_areas())
        await load_files(Blobs(settings), archive)
        notes = _hand_over(settings, manifest.keys)
    async with open_database(settings) as database:
        notes += await _rekey(database, settings, manifest.keys)
    rows = sum(manifest.snapshot.rows[table] for table in tables)
    if others := sorted(manifest.snapshot.rows.keys() - tables):
        notes.append(f"These tables are not Moim's, and were left out: {', '.join(others)}.")
    moment = f"{manifest.made_at.astimezone(settings.timezone):%Y-%m-%d %H:%M %Z}"
    restored = f"{counted(rows, 'row')} and {counted(manifest.files, 'file')}"
    return [f"Restored {restored}, as of {moment}.", *notes]


def _hand_over(settings: Settings, kept: Kept) -> list[str]:
    """Gives the operator the backup's secrets that are not set here."""
    unset = [
        name for name in secret_names(settings) if name in kept and not getattr(settings, name)
    ]
    notes = [
        f"The backup lacks {variable(name)}. Set it as it was before you start Moim."
        for name in unset
        if kept[name] is None
    ]
    wanted = {name: key for name, key in kept.items() if key and name.endswith(tuple(unset))}
    if wanted:
        path = private_folder(settings.data) / "keys.env"
        try:
            with os.fdopen(
                os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o600), "w"
            ) as file:
                file.write(as_environment(wanted))
        except OSError as error:
            raise SetupError(f"cannot write {path}: {error.strerror}") from error
        notes.append(f"Set the variables in {path} before you start Moim, then delete that file.")
    return notes


async def _rekey(database: Database, settings: Settings, kept: Kept) -> list[str]:
    """Where other secrets are set here, the restored data is rotated to them."""
    for stored in area_secrets(settings):
        previous = f"previous_{stored.setting}"
        for old in (kept.get(stored.setting), kept.get(previous)):
            if old and getattr(settings, stored.setting):
                await stored.reseal(database, settings.model_copy(update={previous: old}))
    secret = settings.secret_key
    if secret and not await keyring.lasting_key(database, secret):
        old = kept.get("secret_key", await keyring.stored_secret(database))
        if old:
            await keyring.open_keys(database, secret, old)
        elif "secret_key" in kept:
            return ["Set MOIM_PREVIOUS_SECRET_KEY to the backup's secret before you start Moim."]
    return []
