"""Counts that are read from the rows themselves, so that none can drift."""

from functools import partial

from datasources.batches import value_for
from datasources.writings.tables.writings import COMMENTS, WRITINGS

_for_each = partial(value_for, {"id": "uuid"})


topic_uses = _for_each(f"SELECT count(*) FROM {WRITINGS.source} t WHERE topic_id = k.id")
comments = _for_each(f"SELECT count(*) FROM {COMMENTS.source} t WHERE writing_id = k.id")
last_hint = _for_each("SELECT coalesce(max(number), 0) FROM writing_hints WHERE writing_id = k.id")
unlocks_of_sticker = _for_each("SELECT count(*) FROM sticker_unlocks WHERE sticker_id = k.id")
unlocks_of_student = _for_each("SELECT count(*) FROM sticker_unlocks WHERE student_id = k.id")
completions = _for_each(
    "SELECT count(*) FROM lesson_attempts WHERE lesson_id = k.id AND completed_lesson"
)
average_first_score = _for_each(
    "SELECT round(avg(score), 1)::float FROM lesson_attempts WHERE lesson_id = k.id AND number = 1"
)
