"""Only its uploader can attach a file."""

import asyncio
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar
from uuid import UUID

from core.errors import ApiError, Reason, UserError, UserErrorCode, UserErrors, unavailable
from core.ids import key_of
from datasources.files import queries
from datasources.files.blobs import DOCUMENT
from datasources.files.tables import FileKind
from datasources.sheets.problems import BadFile
from resolvers.context import Context

T = TypeVar("T")
_GONE = Reason(
    "UPLOAD_NOT_FOUND", "You have no such upload. One that is not attached is kept for a day."
)


class Claim(NamedTuple):
    file_id: UUID
    kind: FileKind
    path: tuple[str, ...]


def file_key(global_id: str) -> UUID:
    try:
        return key_of("File", global_id)
    except ApiError as error:
        raise UserError(UserErrorCode.INVALID, error.message) from None


async def claim_uploads(ctx: Context, claims: Sequence[Claim]) -> list[UserError]:
    kinds = await queries.claim(ctx.db, ctx.user_id, [claim.file_id for claim in claims])
    errors = []
    for file_id, kind, path in claims:
        if file_id not in kinds:
            errors.append(UserError(UserErrorCode.NOT_FOUND, _GONE, *path))
        elif kinds[file_id] != kind:
            message = Reason(
                "WRONG_FILE_KIND",
                "This needs a file uploaded with `kind={kind}`.",
                kind=kind.lower(),
            )
            errors.append(UserError(UserErrorCode.INVALID, message, *path))
    return errors


async def read_document(ctx: Context, file_id: UUID, read: Callable[[bytes], T]) -> T:
    """Runs an importer's reader off the event loop. The file's problems become user errors."""
    try:
        # The caller may hold a lock, so storage gets no longer than a statement would.
        async with asyncio.timeout(ctx.services.settings.statement_timeout_ms / 1000):
            data = await ctx.services.blobs.get(file_id, DOCUMENT)
    except TimeoutError:
        raise unavailable(
            Reason("STORAGE_UNAVAILABLE", "File storage took too long. Try again.")
        ) from None
    if data is None:
        raise UserError(UserErrorCode.NOT_FOUND, _GONE, "fileId")
    try:
        return await ctx.services.threads.run(ctx.caller, read, data)
    except BadFile as error:
        raise file_errors(error) from None


def file_errors(error: BadFile) -> UserErrors:
    code = UserErrorCode.BAD_FILE
    return UserErrors([UserError(code, one.message, "fileId") for one in error.problems])
