"""Signing in with a team's code."""

from typing import Any

from core.errors import Reason, UserError, UserErrorCode, unauthenticated
from datasources.accounts.tables import TOKENS, USERS
from datasources.database import lock
from datasources.writings import teams as queries
from datasources.writings.language.codes import name_key
from datasources.writings.tables.teams import TEAMS, Student, Team, TeamSecurityMode
from permissions.viewer import identify, token_digest
from permissions.writings.teams import whole_user
from resolvers.accounts import tokens
from resolvers.accounts.profile import locked_self
from resolvers.context import Context
from resolvers.writings import own
from resolvers.writings.progress import earning
from resolvers.writings.teams import codes, links, pins, roster


def _failed() -> UserError:
    return UserError(
        UserErrorCode.SIGN_IN_FAILED,
        Reason("SIGN_IN_FAILED", "The code, the name or the PIN is wrong."),
    )


async def sign_in(
    ctx: Context, code: str, name: str, pin: str | None = None
) -> tuple[tokens.SignedIn, Student, Team]:
    seen = await codes.find_team(ctx, code)
    if seen is None:
        raise _failed()
    proven = None
    if seen.require_pin:
        if not pin:
            raise UserError(
                UserErrorCode.REQUIRED, Reason("PIN_REQUIRED", "This team needs a PIN."), "pin"
            )
        # Before the lock, so that a class does not queue for each other's hashes.
        if not (proven := await pins.holder(ctx, seen, name, pin)):
            raise _failed()
    await lock(ctx.db, seen.id)
    if ctx.viewer.full_account:
        await locked_self(ctx)  # Or an account that is being deleted could keep a student.
    team = await ctx.reads.one(TEAMS.by_id, seen.id)
    if not team or not team.is_active or team.code != seen.code:
        raise _failed()
    student = await _admit(ctx, team, name, proven)
    student = await earning.attend(ctx, student, last_sign_in_at=ctx.now)
    user = await ctx.row(USERS, student.user_id)
    label = await _label(ctx, team, student)
    signed_in = await tokens.issue(ctx, user, label=label, scope_id=team.id)
    # In the payload, the caller is the student.
    ctx.viewer = await identify(ctx.reads, token_digest(signed_in.token))
    return signed_in, student, team


async def _label(ctx: Context, team: Team, student: Student) -> str | None:
    """Marks a token that a link led to, also by way of an earlier one."""
    viewer = ctx.viewer
    if team.security_mode is not TeamSecurityMode.OPEN or viewer.token_id is None:
        return None
    if viewer.user_id != student.user_id:
        return links.BY_ACCOUNT if viewer.user_id == student.account_id else None
    token = await ctx.reads.one(TOKENS.by_id, viewer.token_id)
    if token is None:  # It was revoked while this waited for the lock.
        raise unauthenticated()
    return token.label


async def _admit(ctx: Context, team: Team, name: str, proven: Student | None) -> Student:
    if team.security_mode is TeamSecurityMode.OPEN:
        return await _admit_to_open(ctx, team, name)
    student = await queries.student_named(ctx.db, team.id, name_key(name))
    if not team.require_pin:
        return student or await _join(ctx, team, name)
    # A salted hash is one student's alone, and a reset changes it.
    if student is None or proven is None or student.pin_hash != proven.pin_hash:
        raise _failed()
    return student


async def _admit_to_open(ctx: Context, team: Team, name: str) -> Student:
    viewer = ctx.viewer
    if (user_id := whole_user(viewer)) is None:
        return await _join(ctx, team, name)
    if known := await queries.student_of_user(ctx.db, team.id, user_id):
        if known.removed_at:
            raise _failed()
        return known
    if viewer.full_account and user_id != team.owner_id:
        return await _join(ctx, team, name, account_id=user_id, person_id=user_id)
    # Another team's token says who joins. It never resumes a student here: it may have been
    # got by a name alone.
    (elsewhere,) = await own.students_of_viewers(ctx, [viewer])
    if elsewhere and not await queries.has_person(ctx.db, team.id, elsewhere.person_id):
        return await _join(ctx, team, name, person_id=elsewhere.person_id)
    return await _join(ctx, team, name)


async def _join(ctx: Context, team: Team, name: str, **values: Any) -> Student:
    await roster.require_room(ctx, team)
    return await roster.enrol(ctx, team, name, **values)
