"""How much may be uploaded. A guest costs nothing to make, so guests are also counted together."""

import math
from uuid import UUID

from core.errors import ApiError, Code, Reason
from datasources.accounts.tables import UserKind
from datasources.database import lock
from datasources.files import queries
from datasources.rates import Rate
from permissions.viewer import Viewer
from resolvers.context import Context

# Even the smallest file takes a row, a block and an inode.
_UNIT_BYTES = 256 * 2**10
_DAY = 86_400


def group_of(viewer: Viewer) -> UUID | None:
    """The group that a weak sign-in opens."""
    return None if viewer.api_key else viewer.scope_id


async def require_room(ctx: Context, more: int) -> None:
    settings, group_id = ctx.services.settings, group_of(ctx.viewer)
    quota = settings.upload_quota_bytes
    if _is_guest(ctx.viewer):
        quota = min(quota, settings.guest_upload_quota_bytes)
    own, shared = await queries.used_bytes(ctx.db, ctx.user_id, group_id)
    if own + more > quota:
        reason = Reason(
            "FILE_QUOTA_EXCEEDED",
            "Your files would pass your quota of {limit:,} bytes.",
            limit=quota,
        )
        raise ApiError(Code.QUOTA_EXCEEDED, reason)
    if group_id and shared + more > settings.group_upload_quota_bytes:
        reason = Reason(
            "GROUP_FILE_QUOTA_EXCEEDED",
            "The files of this group's guests would pass their quota of {limit:,} bytes.",
            limit=settings.group_upload_quota_bytes,
        )
        raise ApiError(Code.QUOTA_EXCEEDED, reason)


async def reserve(ctx: Context, size: int) -> None:
    """The room is there until the transaction ends."""
    await lock(ctx.db, f"uploads {ctx.user_id}")
    if group_id := group_of(ctx.viewer):
        await lock(ctx.db, f"guest uploads {group_id}")
    await require_room(ctx, size)


async def spend_daily(ctx: Context, size: int, *, count: bool = True) -> None:
    """Bounds one who makes new groups for their guests, and anonymous users, who have none."""
    if _is_guest(ctx.viewer):
        units = math.ceil(ctx.services.settings.guest_upload_bytes_per_day / _UNIT_BYTES)
        spent = [str(ctx.client.address)] * math.ceil(size / _UNIT_BYTES)
        rate = Rate("guest-uploads", units, _DAY)
        for refusal in await ctx.services.rates.spend_all(rate, spent, count=count):
            if refusal:
                raise refusal


def _is_guest(viewer: Viewer) -> bool:
    return viewer.kind in (UserKind.GUEST, UserKind.ANONYMOUS) or group_of(viewer) is not None
