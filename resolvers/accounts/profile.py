"""Accounts and their profiles."""

from collections.abc import Sequence
from uuid import UUID

from core.absent import ABSENT, Absent, given
from core.errors import Reason, forbidden, unauthenticated
from datasources.accounts.tables import USERS, AccountStatus, PlatformRole, User, UserKind
from datasources.database import lock
from permissions.viewer import Viewer
from resolvers.context import Context

EMAIL_LENGTH = 254


async def viewer(ctx: Context) -> Viewer:
    if ctx.viewer.api_key:
        raise forbidden(
            Reason("API_KEY_NOT_ALLOWED", "An API key has no viewer. Ask for `apiKeySpaces`.")
        )
    return ctx.viewer


async def own_rows(ctx: Context, viewers: Sequence[Viewer]) -> list[User]:
    users = await ctx.reads.optional(USERS.by_id, [viewer.user_id for viewer in viewers])
    return [user for user in users if user is not None]


async def locked_self(ctx: Context) -> User:
    """The viewer's row, for a write that must not land on an account deleted meanwhile.

    Lock any group first: groups come before people, or two transactions could wait for each other.
    """
    await lock(ctx.db, ctx.user_id)
    user = await ctx.reads.one(USERS.by_id, ctx.user_id)
    if user is None or user.status is not AccountStatus.ACTIVE:
        raise unauthenticated()
    return user


async def emails(ctx: Context, viewers: Sequence[Viewer]) -> list[str | None]:
    return [user.email for user in await own_rows(ctx, viewers)]


async def phones(ctx: Context, viewers: Sequence[Viewer]) -> list[str | None]:
    return [user.phone for user in await own_rows(ctx, viewers)]


async def create_account(ctx: Context, name: str, role: PlatformRole | None = None) -> User:
    """An account without a provider, for operators and demo data."""
    return await USERS.insert(
        ctx.db, kind=UserKind.ACCOUNT, display_name=name, role=role, created_at=ctx.now
    )


async def update(
    ctx: Context,
    display_name: str | Absent = ABSENT,
    email: str | Absent | None = ABSENT,
    phone: str | Absent | None = ABSENT,
    photo_id: UUID | Absent | None = ABSENT,
) -> Viewer:
    user = await locked_self(ctx)
    changes = given(display_name=display_name, email=email, phone=phone, photo_id=photo_id)
    await USERS.update(ctx.db, user, **changes)
    return ctx.viewer
