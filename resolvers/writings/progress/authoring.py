"""Admins write lessons and stickers."""

from collections.abc import Mapping, Sequence
from typing import Any

from core.errors import Reason, UserError, UserErrorCode
from datasources.database import lock
from datasources.writings import learning
from datasources.writings.language.exercises import Exercise
from datasources.writings.tables import WritingAuditAction as Action
from datasources.writings.tables.learning import LESSONS, STICKERS, Lesson, Sticker
from datasources.writings.tables.learning import StickerConditionKind as Kind
from datasources.writings.tables.teams import MOST_LEVEL
from resolvers.admin import audit
from resolvers.context import Context

_OF_LESSON = ("title", "level", "category", "revision", "reward_experience", "is_active")
_OF_STICKER = ("name", "category", "rarity", "kind", "threshold", "is_active")
_ID_LISTS = {"required_lesson_ids": "required_ids", "reward_sticker_ids": "reward_sticker_ids"}


async def create_lesson(ctx: Context, **values: Any) -> Lesson:
    lesson = await LESSONS.insert(ctx.db, created_at=ctx.now, **_lesson_columns(values))
    await audit.record(ctx, Action.LESSON_CREATED, lesson)
    return lesson


async def update_lesson(ctx: Context, lesson: Lesson, **values: Any) -> Lesson:
    changes = _lesson_columns(values)
    if required := changes.get("required_ids"):
        # Two edits that are each harmless could close a cycle between them.
        await lock(ctx.db, "required lessons")
        if await learning.leads_to(ctx.db, required, lesson.id):
            message = Reason(
                "LESSON_CYCLE", "A lesson cannot require itself, directly or through others."
            )
            raise UserError(UserErrorCode.INVALID, message, "requiredLessonIds")
    if changes.get("exercises", lesson.exercises) != lesson.exercises:
        changes["revision"] = lesson.revision + 1
    changed = await LESSONS.update(ctx.db, lesson, **changes)
    differences = audit.differences(lesson, changed, *_OF_LESSON)
    await audit.record(ctx, Action.LESSON_UPDATED, lesson, changes=differences)
    return changed


def _lesson_columns(values: dict[str, Any]) -> dict[str, Any]:
    for name, column in _ID_LISTS.items():
        if name in values:
            values[column] = list(dict.fromkeys(row.id for row in values.pop(name) or ()))
    if "order" in values:
        values["position"] = values.pop("order")
    if "examples" in values:
        values["examples"] = values["examples"] or []
    if "exercises" in values:
        values["exercises"] = _exercises(values["exercises"] or ())
    return values


def _exercises(given: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    if not given:
        raise UserError(
            UserErrorCode.REQUIRED,
            Reason("EXERCISE_REQUIRED", "Give at least one exercise."),
            "exercises",
        )
    made = [Exercise(**{k: v for k, v in one.items() if v is not None}) for one in given]
    for index, exercise in enumerate(made):
        if problem := exercise.problem():
            field, message = problem
            raise UserError(UserErrorCode.INVALID, message, "exercises", str(index), field)
    return [exercise.model_dump(mode="json") for exercise in made]


async def create_sticker(ctx: Context, condition: Mapping[str, Any], **values: Any) -> Sticker:
    sticker = await STICKERS.insert(ctx.db, created_at=ctx.now, **_condition(**condition), **values)
    await audit.record(ctx, Action.STICKER_CREATED, sticker)
    return sticker


async def update_sticker(
    ctx: Context, sticker: Sticker, condition: Mapping[str, Any] | None = None, **changes: Any
) -> Sticker:
    if "image_id" in changes and changes["image_id"] is None and not sticker.picture:
        raise UserError(
            UserErrorCode.REQUIRED,
            Reason("STICKER_PICTURE_REQUIRED", "A sticker needs a picture."),
            "imageId",
        )
    changes |= _condition(**condition) if condition else {}
    changed = await STICKERS.update(ctx.db, sticker, **changes)
    differences = audit.differences(sticker, changed, *_OF_STICKER)
    await audit.record(ctx, Action.STICKER_UPDATED, sticker, changes=differences)
    return changed


def _condition(
    kind: Kind, threshold: int | None = None, lesson: Lesson | None = None
) -> dict[str, Any]:
    if (threshold is None) != (kind in (Kind.LESSON, Kind.MANUAL)):
        message = Reason(
            "THRESHOLD_MISPLACED",
            "WRITING_COUNT, LEVEL and STREAK need this, and no other kind takes it.",
        )
        raise UserError(UserErrorCode.INVALID, message, "condition", "threshold")
    if kind is Kind.LEVEL and threshold and threshold > MOST_LEVEL:
        message = Reason("LEVEL_TOO_HIGH", "The highest level is {most}.", most=MOST_LEVEL)
        raise UserError(UserErrorCode.OUT_OF_RANGE, message, "condition", "threshold")
    if (lesson is not None) != (kind is Kind.LESSON):
        message = Reason("LESSON_MISPLACED", "LESSON needs this, and no other kind takes it.")
        raise UserError(UserErrorCode.INVALID, message, "condition", "lessonId")
    return {"kind": kind, "threshold": threshold, "lesson_id": lesson.id if lesson else None}
