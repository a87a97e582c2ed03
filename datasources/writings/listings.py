"""The paged lists of this area."""

from datasources.listing import BY_AGE, Listing, indexed, optional
from datasources.nesting import opaque
from datasources.writings.tables.learning import ATTEMPTS, LESSONS, STICKERS, UNLOCKS
from datasources.writings.tables.teams import STUDENTS, TEAMS
from datasources.writings.tables.topics import SYSTEM_HOME, TOPICS
from datasources.writings.tables.writings import COMMENTS, HINTS, SHARED, WRITINGS

_JOINED = "SELECT team_id FROM students WHERE user_id = k.user_id OR account_id = k.user_id"
_BY_LEVEL = {"t.level": "int", "t.position": "int", "t.id": "uuid"}

TEAMS_OF_USER = Listing(
    "teams",
    TEAMS,
    keys={"user_id": "uuid"},
    where=f"t.owner_id = k.user_id OR t.id = ANY(ARRAY({_JOINED}))",
    order=BY_AGE,
    descending=True,
)

TEAMS_OF_STUDENT = Listing(
    "student-teams",
    TEAMS,
    keys={"person_id": "uuid", "account_id": "uuid", "user_id": "uuid"},
    where="""
        t.id IN (SELECT s.team_id FROM students s
            WHERE (s.person_id = k.person_id OR s.account_id = k.account_id)
            AND s.removed_at IS NULL AND k.user_id IN (
                s.user_id, s.account_id, (SELECT owner_id FROM teams WHERE id = s.team_id)))
    """,
    order=BY_AGE,
)
"""To see a team is not to see who is in it, so this asks who sees the child's record there."""

STUDENTS_OF_TEAM = Listing(
    "students",
    STUDENTS,
    keys={"team_id": "uuid", "home_id": "uuid", "removed": "bool"},
    where="t.team_id = k.team_id AND (t.removed_at IS NOT NULL) = k.removed",
    order={"t.name_key": "text", "t.id": "uuid"},
)

LINKED_STUDENTS = Listing(
    "linked-students",
    STUDENTS,
    keys={"user_id": "uuid"},
    where="t.account_id = k.user_id",
    order=BY_AGE,
)

_TOPIC_FILTERS = {"category": "text", "difficulty": "text", "include_inactive": "bool"}
_TOPIC_MATCHES = optional("category", "difficulty")

TOPICS_OF_TEAM = Listing(
    "team-topics",
    TOPICS,
    keys=dict.fromkeys(("team_id", "home_id", "owner_id", "user_id"), "uuid") | _TOPIC_FILTERS,
    where=f"""
        t.team_id = k.team_id AND {_TOPIC_MATCHES}
        AND (t.is_active OR k.include_inactive AND k.user_id = k.owner_id)
    """,
    order=BY_AGE,
    descending=True,
)

TOPICS_OF_USER = Listing(
    "topics",
    TOPICS,
    keys={"user_id": "uuid", "admin": "bool", "scope": "text", **_TOPIC_FILTERS},
    where=f"""
        t.scope = coalesce(k.scope, t.scope) AND {_TOPIC_MATCHES} AND (
            t.home_id = '{SYSTEM_HOME}' AND (t.is_active OR k.include_inactive AND k.admin)
            OR t.team_id = ANY(ARRAY({_JOINED})) AND t.is_active
            OR (t.team_id = ANY(ARRAY(SELECT id FROM teams WHERE owner_id = k.user_id))
                OR t.student_id = (SELECT id FROM students WHERE user_id = k.user_id)
            ) AND (t.is_active OR k.include_inactive))
    """,
    order=BY_AGE,
    descending=True,
)

WRITINGS_OF_STUDENT = Listing(
    "writings",
    WRITINGS,
    keys={"student_id": "uuid", "home_id": "uuid", "status": "text", "topic_id": "uuid"},
    where=f"t.student_id = k.student_id AND {optional('status', 'topic_id')}",
    order=BY_AGE,
    descending=True,
)

WRITINGS_OF_TEAM = Listing(
    "team-writings",
    WRITINGS,
    keys={"home_id": "uuid", "topic_id": "uuid"},
    where=f"t.home_id = k.home_id AND {SHARED} AND {optional('topic_id')}",
    branches=indexed("topic_id"),
    order={"t.published_at": "timestamptz", "t.id": "uuid"},
    descending=True,
)

COMMENTS_OF_WRITING = Listing(
    "writing-comments",
    COMMENTS,
    keys={"writing_id": "uuid", "home_id": "uuid"},
    where="t.writing_id = k.writing_id",
    order=BY_AGE,
)

HINTS_OF_WRITING = Listing(
    "writing-hints",
    HINTS,
    keys={"writing_id": "uuid", "home_id": "uuid"},
    where="t.writing_id = k.writing_id",
    order={"t.number": "int"},
)

ALL_LESSONS = Listing(
    "lessons",
    LESSONS,
    keys={"inactive": "bool", "category": "text", "level": "int"},
    where=opaque(f"(t.is_active OR k.inactive) AND {optional('category', 'level')}"),
    order=_BY_LEVEL,
)

COMPLETED_LESSONS = Listing(
    "completed-lessons",
    LESSONS,
    keys={"student_id": "uuid"},
    join="JOIN lesson_attempts a ON a.lesson_id = t.id",
    where="a.student_id = k.student_id AND a.completed_lesson",
    order=_BY_LEVEL,
)

ATTEMPTS_OF_STUDENT = Listing(
    "lesson-attempts",
    ATTEMPTS,
    keys={"student_id": "uuid", "home_id": "uuid", "lesson_id": "uuid"},
    where=f"t.student_id = k.student_id AND {optional('lesson_id')}",
    branches=indexed("lesson_id"),
    order={"t.created_at": "timestamptz", "t.number": "int", "t.id": "uuid"},
    descending=True,
)

ALL_STICKERS = Listing(
    "stickers",
    STICKERS,
    keys={"inactive": "bool", "category": "text"},
    where=opaque(f"(t.is_active OR k.inactive) AND {optional('category')}"),
    order=BY_AGE,
)

UNLOCKS_OF_STUDENT = Listing(
    "sticker-unlocks",
    UNLOCKS,
    keys={"student_id": "uuid"},
    where="t.student_id = k.student_id",
    order=BY_AGE,
    descending=True,
)
