"""The made-up people of the demo, and the names that `demo.json` gives to things."""

from collections.abc import Awaitable, Callable
from typing import Any
from uuid import UUID

from core.ids import global_id, key_of
from datasources.accounts.tables import USERS, PlatformRole, User
from datasources.table import R, Table
from permissions.viewer import Viewer
from resolvers.accounts.profile import create_account
from resolvers.context import Context


class Cast:
    def __init__(self, ctx: Context) -> None:
        self.ctx = ctx
        self.personas: dict[str, tuple[UUID, UUID | None]] = {}
        """Each persona's user, and the one group that its token opens, if it is limited."""
        self.ids: dict[str, str] = {}

    async def person(
        self, name: str, persona: str | None = None, role: PlatformRole | None = None
    ) -> User:
        user = await create_account(self.ctx, name, role)
        if persona:
            self.personas[persona] = (user.id, None)
        return user

    async def persona(self, name: str) -> User:
        return await self.ctx.row(USERS, self.personas[name][0])

    def acting(self, user: User) -> Context:
        return self.ctx.as_viewer(Viewer(user.id, user.kind, user.role))

    async def named(self, name: str, table: Table[R]) -> R:
        """The row that an earlier area gave this name."""
        return await self.ctx.row(table, key_of(table.model.__name__, self.ids[name]))

    def name(self, name: str, row: Any) -> None:
        self.ids[name] = global_id(type(row).__name__, row.id)


Fill = Callable[[Cast], Awaitable[None]]
"""Adds an area's made-up data."""
