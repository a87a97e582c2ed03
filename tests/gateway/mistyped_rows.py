"""Mistakes that mypy must find. It reads this file, and fails on a needless `ignore`."""

from datasources.database import Session
from datasources.spaces.queries import memberships
from datasources.spaces.tables import SPACES, Space


async def assigning_to_a_row(db: Session, space: Space) -> None:
    space.name = "New"  # type: ignore[misc]
    (await SPACES.update(db, space, name="New")).peak_present += 1  # type: ignore[misc]
    if member := (await memberships(db, [(space.id, space.id)]))[0]:
        member.id = space.id  # type: ignore[misc]


def calling_pydantic_on_a_row(space: Space) -> None:
    space.model_dump()  # type: ignore[attr-defined]
    space.model_copy()  # type: ignore[attr-defined]
    space.sqlmodel_update({"name": "New"})  # type: ignore[attr-defined]
