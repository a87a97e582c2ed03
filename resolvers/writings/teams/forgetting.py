"""Deleting the guest user behind a student who was erased."""

from uuid import UUID

from datasources.accounts.tables import USERS, AccountStatus
from datasources.services import Services
from resolvers.admin import deletion
from resolvers.context import as_operator


async def forget(services: Services, user_id: UUID) -> None:
    """A job, as deletion locks the user before the team, and erasing holds the team already."""
    async with as_operator(services) as ctx:
        user = await ctx.locked(USERS, user_id)
        if user and user.status is not AccountStatus.DELETED:
            await deletion.erase(ctx, user)
