"""Pictures that anyone may fetch for as long as they are someone's avatar or logo."""

from typing import Any, ClassVar
from uuid import UUID

from datasources.database import Session
from datasources.files.tables import File
from datasources.table import Table

_USES: set[str] = set()


class PublicFile(File):
    """A file as a public column shows it. Elsewhere the same file is still private."""

    public: ClassVar[bool] = True


PUBLIC_FILES = Table(PublicFile, group="uploader_id", name="files")


def make_public(table: Table[Any], column: str) -> None:
    table.known([column])
    _USES.add(f"EXISTS (SELECT FROM {table.source} t WHERE t.{column} = $1)")


async def is_public(db: Session, file_id: UUID) -> bool:
    return bool(_USES and await db.fetch(f"SELECT WHERE {' OR '.join(sorted(_USES))}", file_id))
