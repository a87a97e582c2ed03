"""Everything this area holds about one user."""

from collections.abc import AsyncIterator
from typing import Any
from uuid import UUID

from datasources.database import Session
from datasources.deletions import present
from datasources.exports import PAGE_ROWS, in_pages
from datasources.table import Table
from datasources.writings.tables.learning import ATTEMPTS, UNLOCKS
from datasources.writings.tables.teams import STUDENTS, TEAMS, Student, Team
from datasources.writings.tables.topics import TOPICS
from datasources.writings.tables.writings import ANALYSES, COMMENTS, HINTS, PICTURES, WRITINGS

_IS_MINE = "(user_id = $1 OR account_id = $1)"
_MINE = f"(SELECT id FROM {STUDENTS.source} t WHERE {_IS_MINE})"
_MY_WRITINGS = f"(SELECT id FROM writings WHERE student_id IN {_MINE})"
_LONG_ROWS = 10  # A writing and its analysis can each take hundreds of kilobytes.
_EXPORTS: dict[str, tuple[Table[Any], str, str]] = {
    "teams": (TEAMS, "name, code, security_mode, is_active, created_at", "owner_id = $1"),
    "students": (
        STUDENTS,
        """id, name, (SELECT name FROM teams WHERE id = team_id) AS team, experience,
            writing_count, longest_streak, last_attended_on, last_sign_in_at, last_writing_at,
            removed_at, created_at""",
        _IS_MINE,
    ),
    "topics": (
        TOPICS,
        """id, scope, title, description, category, difficulty, keywords, example_prompts,
            title_template, content_template, created_at""",
        f"student_id IN {_MINE} OR team_id IN (SELECT id FROM teams WHERE owner_id = $1)",
    ),
    "writings": (
        WRITINGS,
        """id, student_id, topic_id, title, content, status, distortion_areas, created_at,
            updated_at, published_at""",
        f"student_id IN {_MINE}",
    ),
    "analyses": (
        ANALYSES,
        "id AS writing_id, text_hash, analyser, findings, created_at",
        f"id IN {_MY_WRITINGS}",
    ),
    "hints": (
        HINTS,
        "writing_id, question, hints, model, created_at",
        f"writing_id IN {_MY_WRITINGS}",
    ),
    "pictures": (
        PICTURES,
        "writing_id, prompt, model, file_id, created_at",
        f"writing_id IN {_MY_WRITINGS}",
    ),
    "comments": (COMMENTS, "writing_id, body, created_at", "user_id = $1"),
    "lesson_attempts": (
        ATTEMPTS,
        """student_id, (SELECT title FROM lessons WHERE id = lesson_id) AS lesson, score,
            passed, marks, created_at""",
        f"student_id IN {_MINE}",
    ),
    "stickers": (
        UNLOCKS,
        "student_id, (SELECT name FROM stickers WHERE id = sticker_id) AS sticker, created_at",
        f"student_id IN {_MINE}",
    ),
}


def records(db: Session, user_id: UUID) -> dict[str, AsyncIterator[list[dict[str, Any]]]]:
    long = (TOPICS, WRITINGS, ANALYSES)
    return {
        name: in_pages(db, *what, user_id, size=_LONG_ROWS if what[0] in long else PAGE_ROWS)
        for name, what in _EXPORTS.items()
    }


async def homes_left(db: Session, user_id: UUID) -> list[UUID]:
    sql = f"SELECT home_id FROM students WHERE {_IS_MINE} AND {present('id')}"
    return [row[0] for row in await db.fetch(sql, user_id)]


async def students(db: Session, user_id: UUID, home_id: UUID) -> list[Student]:
    """Also the one that is hidden because the user, who is its home, is being deleted."""
    sql = f"SELECT {STUDENTS.columns} FROM students t WHERE {_IS_MINE} AND home_id = $2"
    return await db.fetch(sql, user_id, home_id, row=STUDENTS.row)


async def owned_teams(db: Session, user_id: UUID) -> list[Team]:
    return await TEAMS.select(db, "t.owner_id = $1 ORDER BY t.created_at, t.id", user_id)
