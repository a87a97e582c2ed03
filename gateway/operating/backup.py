"""`moim backup`."""

import asyncio
from pathlib import Path
from zipfile import ZipFile

from core.clock import Clock
from core.errors import SetupError
from core.settings import Settings
from datasources.backups import files, saving
from datasources.backups.archive import FORMAT, Manifest, new_archive, write_manifest
from datasources.embedded.servers import running_servers
from datasources.files.blobs import Blobs
from gateway.operating.keys import area_secrets, keys_set, require_database, variable
from gateway.operating.wording import counted


def back_up(settings: Settings, path: Path, with_keys: bool) -> str:
    """Migrates nothing. A backup that lacks something is kept, but is an error."""
    require_database(settings)
    with new_archive(path) as archive, running_servers(settings) as running:
        manifest, lacks = asyncio.run(save(running, archive, with_keys))
    if lacks:
        raise SetupError(f"{path} was written, but it lacks {'; and '.join(lacks)}")
    rows = sum(manifest.snapshot.rows.values())
    return f"Saved {counted(rows, 'row')} and {counted(manifest.files, 'file')} to {path}."


async def save(settings: Settings, archive: ZipFile, with_keys: bool) -> tuple[Manifest, list[str]]:
    url, made_at = str(settings.database_url), Clock(settings.timezone).now()
    async with saving.one_moment(url) as db:
        snapshot = await saving.save_rows(db, archive)
        uploads = await files.uploads(db)
        needed = await saving.secrets_in_use(db, area_secrets(settings))
    missing = await files.save_files(Blobs(settings), archive, uploads)
    keys = keys_set(settings)
    manifest = Manifest(
        format=FORMAT,
        made_at=made_at,
        snapshot=snapshot,
        files=len(uploads) - len(missing),
        keys=dict.fromkeys([*needed, *keys]) | (keys if with_keys else {}),
    )
    write_manifest(archive, manifest)
    lacks = [
        f"{variable(name)}, which is not set here"
        for name in needed
        if with_keys and name not in keys
    ]
    if missing:
        async with saving.one_moment(url) as db:  # Its owner may just have deleted a file.
            if lost := set(missing).intersection(await files.uploads(db)):
                place = settings.files_url or settings.data / "files"
                lacks.append(f"{len(lost):,} of the files, which are not in {place}")
    return manifest, lacks
