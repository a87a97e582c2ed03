"""Whether the secrets and the file storage fit what the database holds."""

from collections.abc import AsyncIterator
from uuid import uuid4

from core.errors import ApiError
from core.findings import Finding
from core.settings import Settings
from datasources import disk, keyring
from datasources.backups.files import PARTS
from datasources.database import Session
from datasources.files.blobs import DOCUMENT, Blobs

_SAMPLE = 10
WRONG_SECRET = Finding(
    "fail",
    "secrets",
    "MOIM_SECRET_KEY is not this database's",
    "Set the old value again, and change it only by a rotation (docs/operations.md)."
    " Otherwise cursors, link codes and idempotency results from before are void.",
)


async def check_secret(db: Session, settings: Settings) -> AsyncIterator[Finding]:
    if await keyring.is_wrong(db, settings.secret_key, settings.previous_secret_key):
        # Once Moim has served with it, the old one may really be lost, and nothing is to be done.
        secret = settings.secret_key or await keyring.stored_secret(db)
        used = secret and await keyring.lasting_key(db, secret)
        yield WRONG_SECRET._replace(level="warn" if used else "fail")
    elif settings.previous_secret_key:
        advice = "Unset it once the rotation is over."
        yield Finding("warn", "secrets", "MOIM_PREVIOUS_SECRET_KEY is still accepted", advice)
    elif settings.secret_key:
        yield Finding("ok", "secrets", "MOIM_SECRET_KEY fits the database")
    else:
        yield Finding("ok", "secrets", "the secret is kept in the database")


async def check_files(db: Session, settings: Settings) -> AsyncIterator[Finding]:
    blobs, probe = Blobs(settings), uuid4()
    place = settings.files_url or settings.data / "files"
    sample = await db.fetch("SELECT id, kind FROM files WHERE ready ORDER BY id LIMIT $1", _SAMPLE)
    try:
        await blobs.put(probe, {DOCUMENT: b"moim doctor"})
        await blobs.delete(probe)
        found = [await blobs.get(file_id, PARTS[kind][-1]) for file_id, kind in sample]
    except ApiError as error:
        advice = "Check the AWS_* variables." if settings.files_url else "Check its permissions."
        if disk.means_full(error.__cause__ or error):
            advice = "Its disk is full. Free some space."
        yield Finding("fail", "files", f"cannot use {place}", advice)
        return
    if None in found:
        fact = f"{found.count(None)} of {len(found)} sampled files are not in {place}"
        yield Finding("fail", "files", fact, "Check MOIM_DATA and MOIM_FILES_URL.")
    else:
        yield Finding("ok", "files", f"{place} can be written")
