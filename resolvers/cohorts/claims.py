"""Claiming a seat, signing in to it, and linking it to an account."""

import secrets
from datetime import datetime, timedelta
from typing import NamedTuple

from core.errors import Reason, UserError, UserErrorCode
from datasources.accounts.queries import revoke_tokens
from datasources.accounts.tables import USERS, UserKind
from datasources.cohorts import seats
from datasources.cohorts.choices import CohortAction
from datasources.cohorts.rosters import ParticipantRole
from datasources.cohorts.tables import SEATS, Participant
from datasources.database import lock
from datasources.pins import hash_pin, pin_matches
from permissions.viewer import identify, token_digest
from resolvers.accounts import tokens
from resolvers.accounts.profile import locked_self
from resolvers.cohorts import lockouts, log
from resolvers.cohorts.participants import require_present
from resolvers.context import Context

INVITATION_LIFETIME = timedelta(days=7)
# A user's name is public, and a participant's is not.
GUEST_NAME = "Cohort participant"


class Session(NamedTuple):
    token: str
    expires_at: datetime
    participant: Participant


async def claim(
    ctx: Context, access_code: str, phone: str, pin: str, new_pin: str | None = None
) -> Session:
    new_hash = None if new_pin is None else await hash_pin(new_pin)
    seat = await _prove(ctx, access_code, phone, pin)
    if new_hash:
        assert seat.guest_id
        await revoke_tokens(ctx.db, seat.guest_id)
        seat = await SEATS.update(ctx.db, seat, pin_hash=new_hash)
    return await _open(ctx, seat)


async def link(ctx: Context, access_code: str, phone: str, pin: str) -> Participant:
    seat = await _prove(ctx, access_code, phone, pin, linking=True)
    if seat.account_id not in (None, ctx.user_id):
        raise UserError(
            UserErrorCode.TAKEN, Reason("SEAT_TAKEN", "This seat is linked to another account.")
        )
    mine = await ctx.reads.one(seats.held, (seat.cohort_id, ctx.user_id))
    if mine is not None and mine.id != seat.id:
        raise UserError(
            UserErrorCode.ALREADY_DONE,
            Reason("ALREADY_SEATED", "You have another seat in this cohort."),
        )
    return await SEATS.update(ctx.db, seat, account_id=ctx.user_id)


async def unlink(ctx: Context, participant: Participant) -> None:
    await SEATS.update(ctx.db, participant, account_id=None)


async def invite(ctx: Context, participant: Participant) -> tuple[str, datetime]:
    actor = await log.actor(ctx, participant)
    require_present(participant)
    if participant.role is not ParticipantRole.ADMIN or participant.claimed_at:
        message = Reason(
            "SEAT_NOT_INVITABLE", "Only an unclaimed admin's seat takes an invitation."
        )
        raise UserError(UserErrorCode.WRONG_STATE, message, "participantId")
    invitation, until = secrets.token_urlsafe(32), ctx.now + INVITATION_LIFETIME
    seat = await SEATS.update(
        ctx.db, participant, invitation_digest=token_digest(invitation), invitation_expires_at=until
    )
    await actor.record(CohortAction.COHORT_ADMIN_INVITED, seat, seat_id=seat.id)
    return invitation, until


async def accept_invitation(ctx: Context, invitation: str, pin: str) -> Session:
    digest = token_digest(invitation)
    if seen := await seats.by_invitation(ctx.db, digest, ctx.now):
        hashed = await hash_pin(pin)
        await lock(ctx.db, seen.cohort_id)
        if seat := await seats.by_invitation(ctx.db, digest, ctx.now):
            return await _open(ctx, await occupy(ctx, seat, hashed))
    raise _failed()


async def occupy(ctx: Context, seat: Participant, pin_hash: str) -> Participant:
    """Each claim gets a user of its own, so its tokens never stand for a linked account."""
    guest = await USERS.insert(
        ctx.db,
        kind=UserKind.GUEST,
        display_name=GUEST_NAME,
        scope_id=seat.cohort_id,
        created_at=ctx.now,
    )
    claimed = {"guest_id": guest.id, "pin_hash": pin_hash, "claimed_at": ctx.now}
    return await SEATS.update(ctx.db, seat, **claimed, invitation_digest=None)


async def _prove(
    ctx: Context, code: str, phone: str, pin: str, *, linking: bool = False
) -> Participant:
    """The seat, claimed now if it was free, with its cohort locked. Every path hashes once."""
    async with lockouts.counting_failure(ctx, code, phone):
        seen = await seats.by_code(ctx.db, code, phone)
        if seen is not None and _free(seen):
            hashed = await hash_pin(pin)
        elif await pin_matches(None if seen is None else seen.pin_hash, pin) and seen:
            hashed = str(seen.pin_hash)
        else:
            raise _failed()
        # Hashing is slow, so it comes before the lock, and the seat is read again after it.
        await lock(ctx.db, seen.cohort_id)
        if linking:
            await locked_self(ctx)  # Or an account that is being deleted could keep a seat.
        seat = await seats.by_code(ctx.db, code, phone)
        if seat is None or seat.tenure_id != seen.tenure_id:
            raise _failed()
        if _free(seat):
            return await occupy(ctx, seat, hashed)
        if seat.pin_hash != hashed and not await pin_matches(seat.pin_hash, pin):
            raise _failed()
        return seat


def _free(seat: Participant) -> bool:
    return seat.pin_hash is None and seat.role is not ParticipantRole.ADMIN


async def _open(ctx: Context, seat: Participant) -> Session:
    (guest,) = await ctx.reads.optional(USERS.by_id, [seat.guest_id])
    assert guest
    signed_in = await tokens.issue(ctx, guest, scope_id=seat.cohort_id)
    # From here on, and in the payload, the caller is the seat's holder.
    ctx.viewer = await identify(ctx.reads, token_digest(signed_in.token))
    return Session(signed_in.token, signed_in.expires_at, seat)


def _failed() -> UserError:
    return UserError(
        UserErrorCode.SIGN_IN_FAILED, Reason("SIGN_IN_FAILED", "These details do not open a seat.")
    )
