"""The people of a cohort: managing their seats, and their own profiles."""

from collections.abc import Mapping, Sequence
from typing import Any
from uuid import UUID

from core.absent import ABSENT, Absent, given
from core.errors import Reason, UserError, UserErrorCode
from datasources.cohorts import events, seats
from datasources.cohorts.choices import CohortAction, Mbti
from datasources.cohorts.rosters import ParticipantRole
from datasources.cohorts.tables import SEATS, Cohort, Participant
from permissions.cohorts.members import may_touch
from resolvers.cohorts import lockouts, log
from resolvers.context import Context


async def add(
    ctx: Context, cohort: Cohort, name: str, phone: str, role: ParticipantRole
) -> Participant:
    actor = await log.actor(ctx, cohort)
    if denial := may_touch(ctx.viewer, role):
        raise denial
    await _require_free(ctx, cohort.id, phone)
    seat = await SEATS.insert(
        ctx.db, cohort_id=cohort.id, name=name, phone=phone, role=role, created_at=ctx.now
    )
    await actor.record(CohortAction.COHORT_SEAT_ADDED, seat, seat_id=seat.id, role=role)
    return seat


async def update(
    ctx: Context,
    participant: Participant,
    name: str | Absent = ABSENT,
    phone: str | Absent = ABSENT,
    role: ParticipantRole | Absent = ABSENT,
) -> Participant:
    actor = await log.actor(ctx, participant)
    require_present(participant)
    wanted = given(name=name, phone=phone, role=role)
    changes = {key: value for key, value in wanted.items() if value != getattr(participant, key)}
    if not changes:
        return participant
    new_role = changes.get("role")
    if denial := may_touch(ctx.viewer, new_role):
        raise denial
    if "phone" in changes:
        await _require_free(ctx, participant.cohort_id, changes["phone"])
    reset = new_role is not None and loses_claim(participant, new_role)
    if reset:
        await seats.vacate(ctx.db, [participant.id])
    withdrawn = {"invitation_digest": None} if new_role else {}
    seat = await SEATS.update(ctx.db, participant, **changes, **withdrawn)
    action = CohortAction.COHORT_SEAT_UPDATED
    await actor.record(action, seat, seat_id=seat.id, changed=list(changes), role=new_role)
    if reset:
        await actor.record(CohortAction.COHORT_SEAT_RESET, seat, seat_id=seat.id)
    return seat


def loses_claim(seat: Participant, role: ParticipantRole) -> bool:
    """A claim made with the shared code must not turn into an admin's."""
    promoted = role is ParticipantRole.ADMIN and seat.role is not role
    return promoted and seat.claimed_at is not None


async def reset_claim(ctx: Context, participant: Participant) -> Participant | None:
    actor = await log.actor(ctx, participant)
    require_present(participant)
    await seats.vacate(ctx.db, [participant.id])
    await lockouts.lift(ctx, participant)
    seat = await ctx.reads.one(SEATS.by_id, participant.id)
    await actor.record(CohortAction.COHORT_SEAT_RESET, seat, seat_id=participant.id)
    return seat


async def remove(ctx: Context, participant: Participant) -> Participant:
    actor = await log.actor(ctx, participant)
    require_present(participant)
    seat = await take_out(ctx, participant)
    await actor.record(CohortAction.COHORT_SEAT_REMOVED, seat, seat_id=seat.id)
    return seat


async def take_out(ctx: Context, seat: Participant) -> Participant:
    """Their tokens stay, so that they get the notice and can still export or delete their data."""
    for stream_id in (seat.cohort_id, seat.tenure_id):
        await ctx.emit(stream_id, events.ParticipantRemoved(row_id=seat.id), last_for=seat.user_ids)
    return await SEATS.update(ctx.db, seat, removed_at=ctx.now)


async def update_profile(
    ctx: Context,
    participant: Participant,
    name: str | Absent = ABSENT,
    photo_id: UUID | Absent | None = ABSENT,
    bio: str | Absent | None = ABSENT,
    mbti: Mbti | Absent | None = ABSENT,
    job: str | Absent | None = ABSENT,
    interests: Sequence[str] | Absent | None = ABSENT,
    favourite_genres: Sequence[str] | Absent | None = ABSENT,
    current_book: Mapping[str, Any] | Absent | None = ABSENT,
) -> Participant:
    changes = given(name=name, photo_id=photo_id, bio=bio, mbti=mbti, job=job, book=current_book)
    for column, items in given(interests=interests, genres=favourite_genres).items():
        changes[column] = list(dict.fromkeys(items or ()))
    return await SEATS.update(ctx.db, participant, **changes)


def require_present(seat: Participant, field: str = "participantId") -> None:
    if seat.removed_at:
        raise UserError(
            UserErrorCode.NOT_A_MEMBER,
            Reason("TARGET_HAS_LEFT", "This person has left the cohort."),
            field,
        )


async def _require_free(ctx: Context, cohort_id: UUID, phone: str) -> None:
    if await seats.by_phones(ctx.db, cohort_id, [phone]):
        raise UserError(
            UserErrorCode.TAKEN,
            Reason("PHONE_TAKEN", "This phone is on the roster already."),
            "phone",
        )
