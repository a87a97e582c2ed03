"""Adding and managing places."""

from typing import Any
from uuid import uuid4

from core.absent import ABSENT, Absent, given
from core.errors import Reason, UserError, UserErrorCode
from datasources.places import queries
from datasources.places.search import derived_columns
from datasources.places.tables import PLACES, Guide, GuideAction, Place, PlaceSource, PlaceStatus
from resolvers.context import Context
from resolvers.places import log
from resolvers.places.own import own_member

_STATUS_ACTIONS = {
    PlaceStatus.ACTIVE: GuideAction.PLACE_RESTORED,
    PlaceStatus.HIDDEN: GuideAction.PLACE_HIDDEN,
    PlaceStatus.DELETED: GuideAction.PLACE_DELETED,
}


async def add(
    ctx: Context,
    guide: Guide,
    name: str,
    address: str,
    lat: float,
    lng: float,
    category: str | None = None,
    external_id: str | None = None,
) -> Place:
    external_id = stored_external_id(external_id)
    # The guide is locked, so no other request can take the id between this and the insert.
    if await queries.taken_external_ids(ctx.db, guide.id, [external_id]):
        message = Reason(
            "EXTERNAL_ID_TAKEN", "The guide already has a place with this external id."
        )
        raise UserError(UserErrorCode.TAKEN, message, "externalId")
    return await PLACES.insert(
        ctx.db,
        guide_id=guide.id,
        external_id=external_id,
        name=name,
        address=address,
        category=category,
        lat=lat,
        lng=lng,
        source=PlaceSource.USER_ADDED,
        created_by=(await own_member(ctx, guide)).id,
        created_at=ctx.now,
        **derived_columns(name, address, category),
    )


def stored_external_id(given: str | None) -> str:
    return given.strip() if given else f"user-{uuid4().hex}"


async def edit(
    ctx: Context,
    place: Place,
    name: str | Absent = ABSENT,
    address: str | Absent = ABSENT,
    category: str | Absent | None = ABSENT,
    lat: float | Absent = ABSENT,
    lng: float | Absent = ABSENT,
) -> Place:
    wanted = given(name=name, address=address, category=category, lat=lat, lng=lng)
    if not (changes := differences(place, wanted)):
        return place
    before = {key: getattr(place, key) for key in changes}
    await log.record(ctx, GuideAction.PLACE_EDITED, place, changed=sorted(changes), before=before)
    texts = [changes.get(key, getattr(place, key)) for key in ("name", "address", "category")]
    return await PLACES.update(ctx.db, place, **changes, **derived_columns(*texts))


def differences(place: Place, values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if getattr(place, key) != value}


async def hide(ctx: Context, place: Place, reason: str | None = None) -> Place:
    return await _set_status(ctx, place, PlaceStatus.HIDDEN, reason)


async def delete(ctx: Context, place: Place, reason: str | None = None) -> Place:
    return await _set_status(ctx, place, PlaceStatus.DELETED, reason)


async def restore(ctx: Context, place: Place) -> Place:
    return await _set_status(ctx, place, PlaceStatus.ACTIVE, None)


def require_active(place: Place) -> None:
    if place.status is not PlaceStatus.ACTIVE:
        raise UserError(
            UserErrorCode.WRONG_STATE,
            Reason("PLACE_DELETED", "Restore the place first."),
            "placeId",
        )


async def _set_status(ctx: Context, place: Place, status: PlaceStatus, reason: str | None) -> Place:
    if place.status is status:
        return place
    await log.record(ctx, _STATUS_ACTIONS[status], place, reason=reason)
    return await PLACES.update(ctx.db, place, status=status)
