"""The owner's list of students."""

from typing import Any
from uuid import UUID

from core.errors import Reason, UserError, UserErrorCode, forbidden
from datasources.accounts.queries import revoke_tokens
from datasources.accounts.tables import USERS, UserKind
from datasources.pins import hash_pin
from datasources.purging import Batch
from datasources.writings import teams as queries
from datasources.writings.events import StudentJoined
from datasources.writings.language.codes import name_key, new_pin
from datasources.writings.tables.teams import (
    AREA,
    MOST_STUDENTS,
    STUDENTS,
    TEAMS,
    Student,
    Team,
    TeamAction,
    TeamSecurityMode,
)
from resolvers.context import Context
from resolvers.deleting import delete_group
from resolvers.writings import own

# A user's profile is public, so a child's name stays on the student.
PUBLIC_NAME = "Student"
FORGET = "forget-student-user"


async def enrol(ctx: Context, team: Team, name: str, **values: Any) -> Student:
    """The caller holds the team's lock, and has checked the name and the room."""
    user = await USERS.insert(
        ctx.db, kind=UserKind.GUEST, display_name=PUBLIC_NAME, scope_id=team.id, created_at=ctx.now
    )
    student = await STUDENTS.insert(
        ctx.db,
        home_id=team.id,
        team_id=team.id,
        user_id=user.id,
        name=name.strip(),
        name_key=name_key(name),
        created_at=ctx.now,
        **values,
    )
    await ctx.emit(team.id, StudentJoined(student_id=student.id))
    return student


async def require_room(ctx: Context, team: Team, more: int = 1) -> None:
    if len(await queries.roster(ctx.db, team.id)) + more > MOST_STUDENTS:
        message = Reason("TEAM_FULL", "A team has at most {most} students.", most=MOST_STUDENTS)
        raise UserError(UserErrorCode.LIMIT_REACHED, message)


async def _require_free(ctx: Context, team: Team, name: str, but: Student | None = None) -> None:
    if team.security_mode is not TeamSecurityMode.OPEN:
        other = await queries.student_named(ctx.db, team.id, name_key(name))
        if other and (but is None or other.id != but.id):
            message = Reason(
                "STUDENT_NAME_TAKEN",
                "The team has a {name}. Tell the two apart, as with A and B.",
                name=other.name,
            )
            raise UserError(UserErrorCode.TAKEN, message, "name")


async def add(
    ctx: Context, team: Team, name: str, pin: str | None = None, same_as: Student | None = None
) -> tuple[Student, str | None]:
    await _require_free(ctx, team, name)
    await require_room(ctx, team)
    values: dict[str, Any] = {}
    if same_as:
        if not await own.is_owner(ctx, same_as):
            raise forbidden(Reason("NOT_YOUR_STUDENT", "Name a student of another team of yours."))
        if await queries.has_person(ctx.db, team.id, same_as.person_id):
            raise UserError(
                UserErrorCode.TAKEN,
                Reason("STUDENT_ALREADY_IN_TEAM", "This child is in the team already."),
                "sameAsId",
            )
        values["person_id"] = same_as.person_id
    if pin := pin or (new_pin() if team.require_pin else None):
        values["pin_hash"] = await hash_pin(pin)
    student = await enrol(ctx, team, name, **values)
    await ctx.audit(AREA, team.id, TeamAction.STUDENT_ADDED, student.id)
    return student, pin


async def rename(ctx: Context, student: Student, name: str) -> Student:
    await _require_free(ctx, await ctx.row(TEAMS, student.team_id), name, but=student)
    await ctx.audit(AREA, student.home_id, TeamAction.STUDENT_RENAMED, student.id)
    return await STUDENTS.update(ctx.db, student, name=name.strip(), name_key=name_key(name))


async def remove(ctx: Context, student: Student) -> Student:
    if student.removed_at:
        return student
    await revoke_tokens(ctx.db, student.user_id)
    await ctx.audit(AREA, student.home_id, TeamAction.STUDENT_REMOVED, student.id)
    return await STUDENTS.update(
        ctx.db, student, removed_at=ctx.now, link_digest=None, link_expires_at=None
    )


async def restore(ctx: Context, student: Student) -> Student:
    if not student.removed_at:
        return student
    team = await ctx.row(TEAMS, student.team_id)
    await _require_free(ctx, team, student.name)
    await require_room(ctx, team)
    await ctx.audit(AREA, team.id, TeamAction.STUDENT_RESTORED, student.id)
    return await STUDENTS.update(ctx.db, student, removed_at=None)


async def erase(ctx: Context, student: Student) -> UUID:
    if not student.removed_at:
        raise UserError(
            UserErrorCode.WRONG_STATE,
            Reason("STUDENT_NOT_REMOVED", "Remove the student first."),
            "studentId",
        )
    await ctx.audit(AREA, student.home_id, TeamAction.STUDENT_ERASED, student.id)
    await delete(ctx, student)
    return student.id


async def delete(ctx: Context, student: Student, batch: Batch | None = None) -> None:
    """With all their work. Their guest user follows, unless its deletion is what asks."""
    # Rosters and links go by these, and must be right while the rest is deleted in batches.
    await STUDENTS.update(ctx.db, student, removed_at=ctx.now, account_id=None, link_digest=None)
    await delete_group(ctx, STUDENTS, student, batch)
    if student.user_id != ctx.viewer.user_id:
        await revoke_tokens(ctx.db, student.user_id)
        await ctx.enqueue(FORGET, student.user_id)
