"""Erases an account from every area: one batch at once, and any more in the background.

A transaction locks groups before people, as a mutation locks its subject's group before anything
else. So this takes the person's groups first, and once it holds the person, waits for no group.
"""

from datetime import timedelta
from uuid import UUID

from datasources import deletions
from datasources.accounts import guests
from datasources.accounts.tables import DELETED_NAME, USERS, AccountStatus, PlanTier, User
from datasources.admin import reports
from datasources.database import lock, lock_those_free
from datasources.services import Services
from permissions.viewer import Viewer
from resolvers import deleting
from resolvers.admin import personal, roles
from resolvers.context import Context, as_operator
from resolvers.personal_data import PersonalData

_GUESTS_AT_ONCE = 20
_STALLED_AFTER = timedelta(minutes=10)
_CLEARED = (
    *("email", "phone", "photo_id", "role", "scope_id"),
    *("plan_expires_at", "deletion_requested_at"),
)


async def lock_all(ctx: Context, user: User) -> None:
    """The groups of the next batch, in one order for everyone, and then the user."""
    for key in (*sorted(set(await _next_groups(ctx, user.id)) - {user.id}), user.id):
        await lock(ctx.db, key)


async def erase(ctx: Context, user: User) -> User:
    """Call `lock_all` first. For readers it is done when this commits."""
    await roles.require_successor(ctx, user)
    await personal.require_no_groups(ctx, user.id)
    left = await _erase_batch(ctx, user, first=True)
    deleted = await USERS.update(
        ctx.db,
        user,
        status=AccountStatus.DELETED,
        display_name=DELETED_NAME,
        plan=PlanTier.FREE,
        **dict.fromkeys(_CLEARED),
    )
    await _end_or_go_on(ctx, user, left)
    return deleted


async def finish(services: Services, user_id: UUID) -> None:
    async with as_operator(services) as ctx:
        user = await ctx.row(USERS, user_id)
        await lock_all(ctx, user)
        await _end_or_go_on(ctx, user, await _erase_batch(ctx, user, first=False))


async def erase_guest(services: Services, user_id: UUID) -> None:
    """A task, since whatever leaves a guest without a place holds only their group's lock."""
    async with as_operator(services) as ctx:
        if user := await ctx.reads.one(USERS.by_id, user_id):
            await lock_all(ctx, user)
            user = await ctx.row(USERS, user_id)
            if user.scope_id or user.status is not AccountStatus.DELETED:
                await erase(ctx, user)


async def erase_guests(services: Services, group_id: UUID) -> None:
    closed = await guests.closed(services.database, group_id, _GUESTS_AT_ONCE)
    for guest in closed:
        await erase_guest(services, guest.id)
    if len(closed) == _GUESTS_AT_ONCE:
        async with as_operator(services) as ctx:
            await ctx.enqueue(deleting.ERASE_GUESTS, group_id)


async def resume(services: Services) -> None:
    """The queue gives a task up after some failures, but no deletion may stay half done."""
    async with as_operator(services) as ctx:
        for key, of_account in await deletions.stalled(ctx.db, ctx.now - _STALLED_AFTER):
            await ctx.enqueue(deleting.FINISH_ACCOUNT if of_account else deleting.FINISH_ROWS, key)
        for group_id in await guests.groups_with_closed(ctx.db):
            await ctx.enqueue(deleting.ERASE_GUESTS, group_id)


async def _erase_batch(ctx: Context, user: User, *, first: bool) -> bool:
    """Returns whether anything is left in a group. Each area has a batch of its own."""
    as_user = ctx.as_viewer(Viewer(user.id, user.kind))
    # One that they joined since `lock_all` may be busy, and is then left to the next batch.
    held = await lock_those_free(ctx.db, await _next_groups(ctx, user.id))
    due = [(area, group) for area, group in await _groups_left(ctx, user.id) if group in held]
    for area in personal.all_areas(ctx.services.areas):
        batch = deleting.new_batch(ctx)
        for holder, group in due:
            if holder == area and area.leave:
                await area.leave(as_user, user.id, group, batch)
        if first and area.erase:
            await area.erase(as_user, user.id)
    return bool(await _groups_left(ctx, user.id))


async def _end_or_go_on(ctx: Context, user: User, left: bool) -> None:
    # This follows the change to the user's row, which waits for a report that is being filed.
    batch = deleting.new_batch(ctx)
    await reports.forget_reporter(batch, user.id)
    if left or batch.left <= 0:
        await deletions.hide_with_account(ctx.db, user.id, [user.id], ctx.now)
        await deletions.note_progress(ctx.db, user.id, ctx.now)
        await ctx.enqueue(deleting.FINISH_ACCOUNT, user.id)
    else:
        await deletions.end_account(ctx.db, user.id)


async def _next_groups(ctx: Context, user_id: UUID) -> list[UUID]:
    left = await _groups_left(ctx, user_id)
    return [group for _, group in left[: ctx.services.settings.deletion_batch_groups]]


async def _groups_left(ctx: Context, user_id: UUID) -> list[tuple[PersonalData, UUID]]:
    """A group that is being deleted takes their rows with it."""
    going = await deletions.keys(ctx.db) - {user_id}
    return [
        (area, group)
        for area in personal.all_areas(ctx.services.areas)
        if area.groups
        for group in await area.groups(ctx.db, user_id)
        if group not in going
    ]
