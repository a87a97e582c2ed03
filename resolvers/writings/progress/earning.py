"""Experience, streaks and stickers. Callers hold the lock of the student's group."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any
from uuid import UUID

from datasources.writings import learning
from datasources.writings.events import StickerUnlocked
from datasources.writings.tables.teams import STUDENTS, Student
from datasources.writings.tables.writings import Writing
from resolvers.context import Context
from resolvers.writings import own

EXPERIENCE_PER_WRITING = 20


def _streak_on(student: Student, today: date) -> int:
    """A streak lasts through the day after it was last added to."""
    last = student.last_attended_on
    return student.streak if last and last >= today - timedelta(days=1) else 0


async def current_streaks(ctx: Context, students: Sequence[Student]) -> list[int]:
    today = ctx.services.clock.today()
    return [_streak_on(student, today) for student in students]


async def attend(
    ctx: Context, student: Student, stickers: Sequence[UUID] = (), **changes: Any
) -> Student:
    """Counts today as attended, applies `changes`, and grants what is then due."""
    today = ctx.services.clock.today()
    if student.last_attended_on is None or student.last_attended_on < today:
        streak = _streak_on(student, today) + 1
        longest = max(streak, student.longest_streak)
        changes |= {"streak": streak, "longest_streak": longest, "last_attended_on": today}
    student = await STUDENTS.update(ctx.db, student, **changes)
    await grant(ctx, student, stickers)
    return student


async def grant(ctx: Context, student: Student, stickers: Sequence[UUID]) -> list[UUID]:
    new = await learning.unlock(ctx.db, student, stickers, ctx.now)
    for sticker_id in new:
        await ctx.emit(student.id, StickerUnlocked(sticker_id=sticker_id))
    return new


async def check_in(ctx: Context) -> Student:
    return await attend(ctx, await own.writer(ctx))


async def for_publishing(ctx: Context, writing: Writing) -> None:
    """A writing earns once, and so does a text, even if it is deleted and written again."""
    student = await ctx.row(STUDENTS, writing.student_id)
    new_text = await learning.credit(ctx.db, student.id, writing.text_hash)
    earns = new_text and await learning.credit(ctx.db, student.id, writing.id.hex)
    await attend(
        ctx,
        student,
        writing_count=student.writing_count + earns,
        experience=student.experience + earns * EXPERIENCE_PER_WRITING,
    )
