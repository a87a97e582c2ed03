"""Recording what admins do. Every area's admin acts go through `record`."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple
from uuid import UUID, uuid4

from datasources import audit
from datasources.admin.events import AUDIT_STREAM, AuditEntryAdded
from datasources.admin.tables import AREA
from datasources.audit import AuditAction
from datasources.table import Row
from resolvers.context import Context

Changes = Mapping[str, tuple[object, object]]
"""The value before and after, by the field's name in the schema. None means no value."""


class Target(NamedTuple):
    """Stands for a row that the caller has not read."""

    type_name: str
    id: UUID


async def record(
    ctx: Context,
    action: AuditAction,
    target: Row | Target | None,
    *,
    changes: Changes | None = None,
    reason: str | None = None,
) -> None:
    """Adds the act to the audit log and to its stream, in the caller's transaction.

    Call it last: it holds the stream's lock until commit. Nothing can ever be taken out of the
    log, so `changes` must hold no secret and no personal data.
    """
    if target is not None and not isinstance(target, Target):
        target = Target(type(target).__name__, target.id)
    entry_id = uuid4()
    await ctx.emit(AUDIT_STREAM, AuditEntryAdded(entry_id=entry_id))
    details = {
        "target_type": target and target.type_name,
        "reason": reason or None,
        "changes": [
            [name, _text(before), _text(after)] for name, (before, after) in (changes or {}).items()
        ],
    }
    await audit.record(
        ctx.db,
        entry_id=entry_id,
        area=AREA,
        scope_id=AUDIT_STREAM,
        action=action,
        actor_id=ctx.viewer.user_id,
        target_id=None if target is None else target.id,
        details=details,
        address=ctx.client.address,
        now=ctx.now,
    )


def differences(before: Row, after: Row, *columns: str) -> Changes:
    """The `changes` between two states of a row, for those of `columns` that differ."""
    pairs = {column: (getattr(before, column), getattr(after, column)) for column in columns}
    return {field_name(column): pair for column, pair in pairs.items() if pair[0] != pair[1]}


def field_name(column: str) -> str:
    """The column's name as the schema spells it."""
    first, *rest = column.split("_")
    return first + "".join(map(str.title, rest))


def _text(value: object) -> str | None:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, bool):
        return str(value).lower()
    return None if value is None else str(value)
