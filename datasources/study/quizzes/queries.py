from datetime import datetime
from uuid import UUID

from datasources.database import Session, fetch_value
from datasources.listing import Listing
from datasources.study.catalogue.queries import has_meaning
from datasources.study.catalogue.tables import ITEMS, StudyItem
from datasources.study.quizzes.tables import (
    ITEM_STATS,
    QUESTIONS,
    QUIZZES,
    QuizQuestion,
    QuizQuestionType,
    QuizSource,
)
from datasources.study.words.entry import MeaningLanguage, Shelf

# As if one more answer had been right and one wrong, so that 0 of 5 is weaker than 0 of 1.
_STRENGTH = "(t.correct + 1)::float8 / (t.attempts + 2)"

QUIZZES_OF_USER = Listing(
    "quizzes",
    QUIZZES,
    keys={"user_id": "uuid", "ended": "bool"},
    where="t.user_id = k.user_id AND (k.ended IS NULL OR k.ended = (t.ended_at IS NOT NULL))",
    order={"t.number": "int"},
    descending=True,
)

STATS_OF_USER = Listing(
    "quiz-item-stats",
    ITEM_STATS,
    keys={"user_id": "uuid", "level": "text", "kind": "text", "missed": "bool"},
    join="JOIN study_items i ON i.id = t.item_id",
    where="""
        t.user_id = k.user_id AND (t.correct < t.attempts OR NOT k.missed)
        AND (k.level IS NULL OR i.level = k.level) AND (k.kind IS NULL OR i.kind = k.kind)
    """,
    order={_STRENGTH: "float8", "t.id": "uuid"},
)

item_stats = ITEM_STATS.by_pair("user_id", "item_id")

# For each source: the rank of the item `i` for the user $1, or null if it is not to be asked.
_RANKS = {
    QuizSource.ALL: "SELECT 0 WHERE $1::uuid IS NOT NULL",
    QuizSource.STUDIED: "SELECT 0 FROM cards WHERE user_id = $1 AND item_id = i.id"
    " AND due IS NOT NULL AND NOT suspended",
    QuizSource.WEAKEST: f"SELECT {_STRENGTH} FROM quiz_item_stats t"
    " WHERE user_id = $1 AND item_id = i.id AND correct < attempts",
}


async def pick_items(
    db: Session,
    user_id: UUID,
    shelf: Shelf,
    source: QuizSource,
    type: QuizQuestionType | None,
    language: MeaningLanguage,
    size: int,
) -> list[StudyItem]:
    """Items that can be asked about in this way."""
    return await db.fetch(
        f"""
        SELECT {ITEMS.columns} FROM study_items t JOIN (
            SELECT i.id, ({_RANKS[source]}) AS rank FROM study_items i
            WHERE i.level = $2 AND i.kind = $3) ranked USING (id)
        WHERE rank IS NOT NULL AND CASE WHEN $4 THEN t.readings <> '{{}}'
            ELSE {has_meaning("$5")} END
        ORDER BY rank, random() LIMIT $6
        """,
        *(user_id, *shelf, type is QuizQuestionType.READING, language, size),
        row=ITEMS.row,
    )


questions = QUESTIONS.lists_by("quiz_id", order="t.position")


async def count_answer(db: Session, question: QuizQuestion) -> None:
    await db.fetch(
        """
        INSERT INTO quiz_item_stats AS t (id, user_id, item_id, attempts, correct, last_answered_at)
        VALUES (gen_random_uuid(), $1, $2, 1, $3, $4)
        ON CONFLICT (user_id, item_id) DO UPDATE
        SET attempts = t.attempts + 1, correct = t.correct + $3, last_answered_at = $4
        """,
        *(question.user_id, question.item_id, int(bool(question.is_correct)), question.answered_at),
    )


async def clear_item_stats(db: Session, before: datetime, size: int) -> int:
    """A row that is being answered just now is skipped: it is no longer old."""
    cleared: int = await fetch_value(
        db,
        """
        WITH gone AS (
            DELETE FROM quiz_item_stats WHERE id = ANY(ARRAY(
                SELECT id FROM quiz_item_stats WHERE last_answered_at < $1
                LIMIT $2 FOR UPDATE SKIP LOCKED))
            RETURNING 1)
        SELECT count(*) FROM gone
        """,
        *(before, size),
    )
    return cleared
