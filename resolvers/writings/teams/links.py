"""Linking a student of one team to a full account."""

from datetime import datetime, timedelta
from uuid import UUID

from core import codes
from core.errors import Reason, UserError, UserErrorCode
from datasources.writings import teams as queries
from datasources.writings.tables.teams import AREA, STUDENTS, Student, TeamAction
from resolvers.accounts.profile import locked_self
from resolvers.context import Context

CODE_LIFETIME = timedelta(days=7)
_CODE_LENGTH = 12
BY_ACCOUNT = "Linked account"
"""The label of a student's token that was got through the link, and ends with it."""


async def issue_code(ctx: Context, student: Student) -> tuple[str, datetime]:
    if student.account_id or student.removed_at:
        message = Reason(
            "STUDENT_NOT_LINKABLE",
            "Only a student who is in the team and not yet linked can get a code.",
        )
        raise UserError(UserErrorCode.WRONG_STATE, message, "studentId")
    code, until = codes.shown(codes.new_code(_CODE_LENGTH)), ctx.now + CODE_LIFETIME
    await STUDENTS.update(ctx.db, student, link_digest=_digest(ctx, code), link_expires_at=until)
    await ctx.audit(AREA, student.home_id, TeamAction.LINK_CODE_ISSUED, student.id)
    return code, until


async def link(ctx: Context, code: str) -> Student:
    digest = _digest(ctx, code)
    seen = await queries.student_by_link(ctx.db, digest)
    student = await ctx.locked(STUDENTS, seen.id) if seen else None
    await locked_self(ctx)
    if not student or student.link_digest != digest:
        raise UserError(
            UserErrorCode.NOT_FOUND,
            Reason("INVALID_LINK_CODE", "The code is wrong, or has been used."),
            "code",
        )
    if student.link_expires_at and student.link_expires_at <= ctx.now:
        raise UserError(
            UserErrorCode.EXPIRED,
            Reason("LINK_CODE_EXPIRED", "Ask the teacher for a new code."),
            "code",
        )
    me = await ctx.reads.one(queries.standings, (student.home_id, ctx.user_id))
    if me and me.owner:
        message = Reason(
            "OWNER_CANNOT_BE_STUDENT", "A team's owner cannot be linked to one of its students."
        )
        raise UserError(UserErrorCode.INVALID, message, "code")
    if me:
        message = Reason(
            "ALREADY_LINKED_IN_TEAM", "Your account is linked to another student of this team."
        )
        raise UserError(UserErrorCode.TAKEN, message, "code")
    return await STUDENTS.update(
        ctx.db, student, account_id=ctx.user_id, link_digest=None, link_expires_at=None
    )


async def unlink(ctx: Context, student: Student) -> UUID:
    await ctx.audit(AREA, student.home_id, TeamAction.ACCOUNT_UNLINKED, student.id)
    await end(ctx, student)
    return student.id


async def end(ctx: Context, student: Student) -> None:
    """The child's own tokens stay: in an OPEN team, they are the only way back to the work."""
    await STUDENTS.update(ctx.db, student, account_id=None, link_digest=None, link_expires_at=None)
    await queries.revoke_labelled(ctx.db, student.user_id, BY_ACCOUNT)


def _digest(ctx: Context, code: str) -> bytes:
    return ctx.services.keys.digest("student link", codes.typed(code))
