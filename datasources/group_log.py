"""A group's log of management acts: one area's rows of the audit log."""

from datetime import datetime
from typing import Any, TypeVar
from uuid import UUID

from datasources.listing import Listing, indexed, optional
from datasources.table import Row, Table


class LogEntry(Row):
    """An area's subclass adds `action`, typed as its own enum."""

    scope_id: UUID
    actor_id: UUID | None
    target_id: UUID | None
    details: dict[str, Any]
    created_at: datetime


E = TypeVar("E", bound=LogEntry)


class GroupLog(Table[E]):
    """What `ctx.audit(area, …)` wrote. `name` is sealed into cursors, so it must never change."""

    def __init__(self, model: type[E], area: str, name: str) -> None:
        super().__init__(model, group="scope_id", name="audit_log", where=f"t.area = '{area}'")
        self.listing = Listing(
            name,
            self,
            keys={"scope_id": "uuid", "action": "text"},
            where=f"t.scope_id = k.scope_id AND {optional('action')}",
            branches=indexed("action"),
            order={"t.number": "bigint"},
            descending=True,
        )
