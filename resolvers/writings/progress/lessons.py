"""Reading lessons and trying their exercises."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from core.errors import Reason, UserError, UserErrorCode
from datasources.listing import Items
from datasources.table import R, Table
from datasources.writings import learning, listings
from datasources.writings.language.exercises import PASS_MARK, Exercise, ExerciseKind, Mark, mark
from datasources.writings.tables.learning import (
    ATTEMPTS,
    LESSONS,
    STICKERS,
    Lesson,
    LessonAttempt,
    LessonCategory,
    Sticker,
)
from datasources.writings.tables.teams import Student
from permissions.writings.teams import whole_user
from resolvers.context import Context
from resolvers.writings import own
from resolvers.writings.progress import earning


async def listed(
    ctx: Context,
    parents: Sequence[object],
    category: LessonCategory | None = None,
    level: int | None = None,
    include_inactive: bool = False,
) -> list[Items]:
    inactive = include_inactive and ctx.viewer.admin
    return [listings.ALL_LESSONS.of(inactive, category, level)] * len(parents)


def exercises(lesson: Lesson) -> list[Exercise]:
    return [Exercise.model_validate(one) for one in lesson.exercises]


def marks(attempt: LessonAttempt) -> list[Mark]:
    return [Mark.model_validate(one) for one in attempt.marks]


async def required(ctx: Context, lessons: Sequence[Lesson]) -> list[list[Lesson]]:
    return await _rows(ctx, LESSONS, [lesson.required_ids for lesson in lessons])


async def reward_stickers(ctx: Context, lessons: Sequence[Lesson]) -> list[list[Sticker]]:
    return await _rows(ctx, STICKERS, [lesson.reward_sticker_ids for lesson in lessons])


async def _rows(ctx: Context, table: Table[R], lists: Sequence[Sequence[Any]]) -> list[list[R]]:
    rows = await ctx.reads.many(table.by_id, [key for keys in lists for key in keys])
    found = {row.id: row for row in rows if row}
    return [[found[key] for key in keys] for keys in lists]


async def _records(ctx: Context, lessons: Sequence[Lesson]) -> list[learning.Record]:
    user_id = whole_user(ctx.viewer)
    return await ctx.reads.many(learning.records, [(one.id, user_id) for one in lessons])


async def are_completed(ctx: Context, lessons: Sequence[Lesson]) -> list[bool]:
    return [record.completed for record in await _records(ctx, lessons)]


async def are_unlocked(ctx: Context, lessons: Sequence[Lesson]) -> list[bool]:
    """An inactive lesson cannot be completed, so it holds nobody back."""
    needs = [[one for one in some if one.is_active] for some in await required(ctx, lessons)]
    flat = [one for some in needs for one in some]
    done = {one.id for one, yes in zip(flat, await are_completed(ctx, flat), strict=True) if yes}
    return [all(one.id in done for one in some) for some in needs]


async def submit(
    ctx: Context, lesson: Lesson, answers: Sequence[Mapping[str, Any]]
) -> tuple[LessonAttempt, Student]:
    me = await own.writer(ctx)
    if not lesson.is_active:
        raise UserError(
            UserErrorCode.WRONG_STATE,
            Reason("LESSON_INACTIVE", "This lesson is not active."),
            "lessonId",
        )
    if not (await are_unlocked(ctx, [lesson]))[0]:
        message = Reason("LESSON_LOCKED", "Complete the lessons that it requires first.")
        raise UserError(UserErrorCode.WRONG_STATE, message, "lessonId")
    given = _mark_all(exercises(lesson), answers)
    score = round(fmean(one.score for one in given))
    before = await ctx.reads.one(learning.records, (lesson.id, ctx.user_id))
    completes = score >= PASS_MARK and not before.completed
    attempt = await ATTEMPTS.insert(
        ctx.db,
        home_id=me.home_id,
        student_id=me.id,
        lesson_id=lesson.id,
        number=before.attempts + 1,
        revision=lesson.revision,
        marks=[one.model_dump() for one in given],
        score=score,
        passed=score >= PASS_MARK,
        completed_lesson=completes,
        created_at=ctx.now,
    )
    stickers = lesson.reward_sticker_ids if completes else ()
    experience = me.experience + completes * lesson.reward_experience
    return attempt, await earning.attend(ctx, me, stickers, experience=experience)


def _mark_all(asked: Sequence[Exercise], answers: Sequence[Mapping[str, Any]]) -> list[Mark]:
    if len(answers) != len(asked):
        message = Reason(
            "WRONG_ANSWER_COUNT",
            "Give {count} answers, one for each exercise in order.",
            count=len(asked),
        )
        raise UserError(UserErrorCode.INVALID, message, "answers")
    for index, (exercise, answer) in enumerate(zip(asked, answers, strict=True)):
        needed = "choice" if exercise.kind is ExerciseKind.MULTIPLE_CHOICE else "text"
        path = ("answers", str(index), needed)
        if answer.get(needed) is None:
            raise UserError(
                UserErrorCode.REQUIRED,
                Reason("ANSWER_REQUIRED", "This exercise needs `{name}`.", name=needed),
                *path,
            )
        if needed == "choice" and answer["choice"] >= len(exercise.choices):
            raise UserError(
                UserErrorCode.OUT_OF_RANGE,
                Reason("CHOICE_NOT_FOUND", "There is no such choice."),
                *path,
            )
    return [mark(exercise, **answer) for exercise, answer in zip(asked, answers, strict=True)]
