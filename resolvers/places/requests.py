"""Members' requests to change a place, and the owner's answers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from core.errors import Reason, UserError, UserErrorCode
from datasources.places import events
from datasources.places.tables import (
    PLACES,
    REQUESTS,
    ChangeRequestStatus,
    ChangeRequestType,
    GuideAction,
    Place,
    PlaceChangeRequest,
    PlaceStatus,
)
from resolvers.context import Context
from resolvers.places import log, places
from resolvers.places.live import tell_owner
from resolvers.places.own import own_member


@dataclass(frozen=True)
class Proposal:
    clears_category: bool
    name: str | None = None
    address: str | None = None
    category: str | None = None
    lat: float | None = None
    lng: float | None = None


def proposal(request: PlaceChangeRequest) -> Proposal | None:
    values = request.proposed
    return Proposal(values.get("category", "") is None, **values) if values else None


async def create(
    ctx: Context,
    place: Place,
    type: ChangeRequestType,
    proposed: Mapping[str, Any] | None = None,
    note: str | None = None,
) -> PlaceChangeRequest:
    places.require_active(place)
    # Only what differs is kept, so approving cannot undo a later edit of another field.
    changes = places.differences(place, dict(proposed or {}))
    if type is ChangeRequestType.PLACE_EDIT and not changes:
        raise UserError(
            UserErrorCode.REQUIRED,
            Reason("NOTHING_PROPOSED", "Propose at least one new value."),
            "proposed",
        )
    if type is ChangeRequestType.PLACE_DELETE and proposed:
        raise UserError(
            UserErrorCode.INVALID,
            Reason("DELETION_WITH_VALUES", "A deletion proposes no values."),
            "proposed",
        )
    request = await REQUESTS.insert(
        ctx.db,
        guide_id=place.guide_id,
        place_id=place.id,
        author_id=(await own_member(ctx, place)).id,
        type=type,
        proposed=changes,
        note=note,
        created_at=ctx.now,
    )
    await tell_owner(
        ctx, events.PlaceChangeRequested(guide_id=place.guide_id, request_id=request.id)
    )
    return request


async def approve(ctx: Context, request: PlaceChangeRequest) -> PlaceChangeRequest:
    decided = await _decide(ctx, request, ChangeRequestStatus.APPROVED, None)
    place = await ctx.reads.one(PLACES.by_id, request.place_id)
    assert place
    if request.type is ChangeRequestType.PLACE_DELETE:
        await places.delete(ctx, place)
    elif place.status is PlaceStatus.DELETED:
        message = Reason(
            "PLACE_DELETED", "The place has been deleted. Restore it, or reject the request."
        )
        raise UserError(UserErrorCode.WRONG_STATE, message, "requestId")
    else:
        await places.edit(ctx, place, **request.proposed)
    return decided


async def reject(ctx: Context, request: PlaceChangeRequest, reason: str) -> PlaceChangeRequest:
    return await _decide(ctx, request, ChangeRequestStatus.REJECTED, reason)


async def _decide(
    ctx: Context, request: PlaceChangeRequest, status: ChangeRequestStatus, reason: str | None
) -> PlaceChangeRequest:
    if request.status is not ChangeRequestStatus.OPEN:
        message = (
            Reason("REQUEST_CLOSED", "This request was already approved.", status=request.status)
            if request.status is ChangeRequestStatus.APPROVED
            else Reason(
                "REQUEST_CLOSED", "This request was already rejected.", status=request.status
            )
        )
        raise UserError(UserErrorCode.WRONG_STATE, message, "requestId")
    action = GuideAction(f"REQUEST_{status}")
    await log.record(ctx, action, request, reason=reason, Place=request.place_id)
    ids = {"guide_id": request.guide_id, "request_id": request.id}
    await tell_owner(ctx, events.PlaceChangeRequestClosed(**ids))
    await ctx.emit(request.author_id, events.PlaceChangeRequestDecided(**ids, status=status))
    return await REQUESTS.update(
        ctx.db, request, status=status, rejection_reason=reason, decided_at=ctx.now
    )
