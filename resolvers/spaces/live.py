"""A space's streams: events, presence and WebRTC signals."""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass
from functools import partial
from uuid import UUID

from pydantic import BaseModel

from core.errors import ApiError, Code, Reason, UserError, UserErrorCode, forbidden
from datasources.presence import Seat, presence_topic
from datasources.services import Services
from datasources.spaces import queries
from datasources.spaces.tables import Space, SpaceMember, SpaceRole
from resolvers.context import Context
from resolvers.feeds import Durable, Notes, Watch
from resolvers.spaces import plans
from resolvers.spaces.members import viewer_standings
from resolvers.spaces.own import own_member, require_active


@dataclass(frozen=True)
class PresenceChange:
    space_id: UUID
    is_snapshot: bool
    arrived: list[UUID]
    departed: list[UUID]
    present_count: int


class Signal(BaseModel):
    sender_id: UUID
    payload: str


async def watch_events(ctx: Context, space: Space, after: str | None = None) -> Durable:
    (me,) = await viewer_standings(ctx, [space])
    if me.member is None or not me.member.active:
        return Durable(space.id, after)  # A super admin looking in takes no seat.
    (plan,) = await plans.of_spaces(ctx, [space.id])
    limit = None if me.at_least(SpaceRole.STAFF) else plan.max_present
    return Durable(space.id, after, partial(_attend, ctx.services, space, ctx.user_id, limit))


@asynccontextmanager
async def _attend(
    services: Services, space: Space, user_id: UUID, limit: int | None
) -> AsyncIterator[None]:
    seat = Seat(space.id, user_id)
    present = await services.presence.enter(seat, limit)
    if not present:
        message = Reason(
            "SPACE_FULL", "The owner's plan allows {limit} people here at once.", limit=limit
        )
        raise ApiError(Code.PLAN_REQUIRED, message)
    try:
        if present > space.peak_present:
            await queries.raise_peak(services.database, space.id, present)
        yield
    finally:
        await services.presence.leave(seat)


async def watch_presence(ctx: Context, space: Space) -> Watch:
    load = partial(ctx.services.presence.people, space.id)
    return Watch(presence_topic(space.id), load, partial(_presence_change, space.id))


def _presence_change(
    space_id: UUID, old: frozenset[UUID] | None, new: frozenset[UUID]
) -> PresenceChange:
    before = old or frozenset()
    arrived, departed = sorted(new - before), sorted(before - new)
    return PresenceChange(space_id, old is None, arrived, departed, len(new))


async def arrivals(ctx: Context, changes: Sequence[PresenceChange]) -> list[list[SpaceMember]]:
    return await _members(ctx, [(change.space_id, change.arrived) for change in changes])


async def departures(ctx: Context, changes: Sequence[PresenceChange]) -> list[list[SpaceMember]]:
    return await _members(ctx, [(change.space_id, change.departed) for change in changes])


async def _members(ctx: Context, rooms: list[tuple[UUID, list[UUID]]]) -> list[list[SpaceMember]]:
    keys = [(space_id, user_id) for space_id, users in rooms for user_id in users]
    found = dict(zip(keys, await ctx.reads.many(queries.memberships, keys), strict=True))
    return [
        [m for user_id in users if (m := found[space_id, user_id])] for space_id, users in rooms
    ]


async def present_counts(ctx: Context, spaces: Sequence[Space]) -> list[int]:
    rooms = await ctx.reads.many(ctx.services.presence.rooms, [space.id for space in spaces])
    return [len(room) for room in rooms]


async def are_present(ctx: Context, members: Sequence[SpaceMember]) -> list[bool]:
    rooms = await ctx.reads.many(ctx.services.presence.rooms, [m.space_id for m in members])
    return [member.user_id in room for member, room in zip(members, rooms, strict=True)]


async def watch_signals(ctx: Context, space: Space) -> Notes:
    if ctx.viewer.api_key:
        raise forbidden(Reason("API_KEY_NOT_ALLOWED", "Signals are for people, not for API keys."))
    return Notes(_signal_topic(space.id, ctx.user_id), Signal.model_validate_json)


async def send_signal(ctx: Context, member: SpaceMember, payload: str) -> None:
    me = await own_member(ctx, member)
    require_active(member)
    if member.id == me.id:
        raise UserError(
            UserErrorCode.INVALID,
            Reason("TARGET_IS_YOU", "You cannot signal to yourself."),
            "memberId",
        )
    sender_present, target_present = await are_present(ctx, [me, member])
    if not sender_present:
        raise UserError(
            UserErrorCode.NOT_PRESENT, Reason("NOT_PRESENT", "Subscribe to `spaceEvents` first.")
        )
    if not target_present:
        raise UserError(
            UserErrorCode.NOT_PRESENT,
            Reason("TARGET_NOT_PRESENT", "This member is not present."),
            "memberId",
        )
    note = Signal(sender_id=me.id, payload=payload).model_dump_json()
    await ctx.services.bus.send(_signal_topic(member.space_id, member.user_id), note)


def _signal_topic(space_id: UUID, user_id: UUID) -> str:
    return f"signals:{space_id}:{user_id}"
