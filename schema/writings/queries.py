from datasources.writings import listings
from datasources.writings.tables.learning import LESSONS, STICKERS, LessonCategory, StickerCategory
from datasources.writings.tables.teams import MOST_LEVEL, STUDENTS, TEAMS
from datasources.writings.tables.topics import TOPICS, TopicCategory, TopicDifficulty, TopicScope
from datasources.writings.tables.writings import WRITINGS
from resolvers.writings import own
from resolvers.writings.progress import lessons, stickers
from resolvers.writings.work import reading, topics
from schema.accounts.access import FULL_ACCOUNT, SIGNED_IN
from schema.kit.extending import extends
from schema.kit.fields import related
from schema.kit.inputs import number, value
from schema.kit.relay import Connection, paged
from schema.kit.roots import lookup
from schema.writings.lesson import Lesson
from schema.writings.sticker import Sticker
from schema.writings.student import Student
from schema.writings.team import Team
from schema.writings.topic import Topic
from schema.writings.writing import Writing, WritingFilter

_INACTIVE = "Also inactive ones, for an admin."


class _Topics:
    scope: TopicScope | None = value("Only topics of this scope.")
    category: TopicCategory | None = value("Only topics of this category.")
    difficulty: TopicDifficulty | None = value("Only topics of this difficulty.")
    include_inactive: bool = value("Also inactive ones that the viewer may edit.", default=False)


class _Lessons:
    category: LessonCategory | None = value("Only lessons of this category.")
    level: int | None = number("Only lessons of this level.", 1, MOST_LEVEL)
    include_inactive: bool = value(_INACTIVE, default=False)


class _Stickers:
    category: StickerCategory | None = value("Only stickers of this category.")
    include_inactive: bool = value(_INACTIVE, default=False)


class WritingQueries:
    team: Team | None = lookup(TEAMS, "A team by its id.")
    student: Student | None = lookup(STUDENTS, "A student by their id.")
    topic: Topic | None = lookup(TOPICS, "A writing topic by its id.")
    writing: Writing | None = lookup(WRITINGS, "A writing by its id.")
    lesson: Lesson | None = lookup(LESSONS, "A writing lesson by its id.")
    sticker: Sticker | None = lookup(STICKERS, "A sticker by its id.")
    topics: Connection[Topic] | None = paged(
        topics.visible, "The writing topics the viewer sees, newest first.", SIGNED_IN, args=_Topics
    )
    lessons: Connection[Lesson] | None = paged(
        lessons.listed, "The writing lessons, by level and order.", SIGNED_IN, args=_Lessons
    )
    stickers: Connection[Sticker] | None = paged(
        stickers.listed, "The stickers, oldest first.", SIGNED_IN, args=_Stickers
    )


@extends("Viewer")
class ViewerWriting:
    student: Student | None = related(
        own.students_of_viewers,
        "The student that the viewer is. An account has one from its first writing or lesson.",
    )
    linked_students: Connection[Student] | None = paged(
        listings.LINKED_STUDENTS,
        "The students that the account is linked to, one a team.",
        FULL_ACCOUNT,
        by="user_id",
    )
    teams: Connection[Team] | None = paged(
        listings.TEAMS_OF_USER,
        "The teams the viewer owns, is in or is linked to.",
        SIGNED_IN,
        by="user_id",
    )
    writings: Connection[Writing] | None = paged(
        reading.of_viewers, "What the viewer wrote, newest first.", SIGNED_IN, args=WritingFilter
    )
