"""Every table, for comparing the models with a migrated database."""

from typing import Any, Literal

from sqlmodel import SQLModel

import datasources.accounts.tables
import datasources.admin.tables
import datasources.audit
import datasources.cohorts.tables
import datasources.files.tables
import datasources.installation
import datasources.memberships.tables
import datasources.outbox
import datasources.places.tables
import datasources.receipts
import datasources.spaces.tables
import datasources.study.tables
import datasources.writings.tables  # noqa: F401

METADATA = SQLModel.metadata

_PLAIN_TYPES = {"AutoString": "sa.String()", "UTCDateTime": "sa.DateTime(timezone=True)"}


def is_ours(name: str | None, kind: str, parents: Any) -> bool:
    return kind != "table" or not str(name).startswith("pgqueuer")


def render_type(kind: str, item: Any, context: Any) -> str | Literal[False]:
    """A migration must never change, so it names no SQLModel type."""
    if kind == "type" and type(item).__name__ in _PLAIN_TYPES:
        return _PLAIN_TYPES[type(item).__name__]
    return False
