"""Counts that are read from the rows themselves, so that none can drift."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from datasources.database import Session
from datasources.reads import Relation


def _for_each(select: str) -> Relation[UUID, Any]:
    sql = f"SELECT ({select}) FROM unnest($1::uuid[]) WITH ORDINALITY k(id, n) ORDER BY k.n"

    async def values(db: Session, ids: Sequence[UUID]) -> list[Any]:
        return [row[0] for row in await db.fetch(sql, ids)]

    return values


topic_uses = _for_each("SELECT count(*) FROM writings WHERE topic_id = k.id")
comments = _for_each("SELECT count(*) FROM writing_comments WHERE writing_id = k.id")
last_hint = _for_each("SELECT coalesce(max(number), 0) FROM writing_hints WHERE writing_id = k.id")
unlocks_of_sticker = _for_each("SELECT count(*) FROM sticker_unlocks WHERE sticker_id = k.id")
unlocks_of_student = _for_each("SELECT count(*) FROM sticker_unlocks WHERE student_id = k.id")
completions = _for_each(
    "SELECT count(*) FROM lesson_attempts WHERE lesson_id = k.id AND completed_lesson"
)
average_first_score = _for_each(
    "SELECT round(avg(score), 1)::float FROM lesson_attempts WHERE lesson_id = k.id AND number = 1"
)
