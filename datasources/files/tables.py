from datetime import datetime
from typing import ClassVar
from uuid import UUID

from sqlalchemy import BigInteger, Index, Text, text
from sqlmodel import Field

from core.choice import Choice
from datasources.table import Row, Table


class FileKind(Choice):
    """What an upload is for."""

    IMAGE = "IMAGE", "A picture, converted to WebP."
    DOCUMENT = "DOCUMENT", "A file to import. It is never served."


class File(Row, table=True):
    """A file is in use while some foreign key points at it. The sweep finds those keys itself."""

    __tablename__ = "files"
    __table_args__ = (
        Index("ix_files_scope", "scope_id", postgresql_where=text("scope_id IS NOT NULL")),
    )
    public: ClassVar[bool] = False

    # No foreign key: the row must outlive its uploader until the sweep has removed the bytes.
    uploader_id: UUID = Field(index=True)
    scope_id: UUID | None = None
    """The group whose guest uploaded it."""
    kind: FileKind = Field(sa_type=Text)
    size: int = Field(sa_type=BigInteger)
    width: int | None = None
    height: int | None = None
    # False while the bytes are being written or removed.
    ready: bool = False
    attached: bool = False
    created_at: datetime


FILES = Table(File, group="uploader_id", owners=())
