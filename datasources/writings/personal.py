"""Everything this area holds about one user."""

from typing import Any
from uuid import UUID

from datasources.database import Session
from datasources.writings.tables.teams import STUDENTS, TEAMS, Student, Team

_MINE = "(SELECT id FROM students WHERE user_id = $1 OR account_id = $1)"
_MY_WRITINGS = f"(SELECT id FROM writings WHERE student_id IN {_MINE})"
_EXPORTS = {
    "teams": """
        SELECT name, code, security_mode, is_active, created_at FROM teams WHERE owner_id = $1
    """,
    "students": f"""
        SELECT id, name, (SELECT name FROM teams WHERE id = team_id) AS team, experience,
            writing_count, longest_streak, last_attended_on, last_sign_in_at, last_writing_at,
            removed_at, created_at
        FROM students WHERE id IN {_MINE}
    """,
    "topics": f"""
        SELECT id, scope, title, description, category, difficulty, keywords, example_prompts,
            title_template, content_template, created_at
        FROM writing_topics
        WHERE student_id IN {_MINE} OR team_id IN (SELECT id FROM teams WHERE owner_id = $1)
    """,
    "writings": f"""
        SELECT id, student_id, topic_id, title, content, status, distortion_areas, created_at,
            updated_at, published_at
        FROM writings WHERE student_id IN {_MINE}
    """,
    "analyses": f"""
        SELECT id AS writing_id, text_hash, analyser, findings, created_at
        FROM writing_analyses WHERE id IN {_MY_WRITINGS}
    """,
    "hints": f"""
        SELECT writing_id, question, hints, model, created_at
        FROM writing_hints WHERE writing_id IN {_MY_WRITINGS}
    """,
    "pictures": f"""
        SELECT writing_id, prompt, model, file_id, created_at
        FROM writing_pictures WHERE writing_id IN {_MY_WRITINGS}
    """,
    "comments": "SELECT writing_id, body, created_at FROM writing_comments WHERE user_id = $1",
    "lesson_attempts": f"""
        SELECT student_id, (SELECT title FROM lessons WHERE id = lesson_id) AS lesson, score,
            passed, marks, created_at
        FROM lesson_attempts WHERE student_id IN {_MINE}
    """,
    "stickers": f"""
        SELECT student_id, (SELECT name FROM stickers WHERE id = sticker_id) AS sticker, created_at
        FROM sticker_unlocks WHERE student_id IN {_MINE}
    """,
}


async def records(db: Session, user_id: UUID) -> dict[str, list[dict[str, Any]]]:
    return {
        name: [dict(row) for row in await db.fetch(f"{sql} ORDER BY created_at", user_id)]
        for name, sql in _EXPORTS.items()
    }


async def students(db: Session, user_id: UUID) -> list[Student]:
    return await STUDENTS.select(db, f"t.id IN {_MINE} ORDER BY t.home_id", user_id)


async def owned_teams(db: Session, user_id: UUID) -> list[Team]:
    return await TEAMS.select(db, "t.owner_id = $1 ORDER BY t.created_at, t.id", user_id)
