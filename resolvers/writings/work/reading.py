"""Lists of writings, and what a reader is shown with one."""

from collections.abc import Sequence

from datasources.listing import Items
from datasources.writings import listings
from datasources.writings.language.distortion import Area
from datasources.writings.tables.teams import STUDENTS, Student, Team
from datasources.writings.tables.topics import Topic
from datasources.writings.tables.writings import Writing, WritingStatus
from permissions.viewer import Viewer
from permissions.writings.teams import is_self
from permissions.writings.work import reads_class
from resolvers.context import Context
from resolvers.writings import own


async def of_students(
    ctx: Context,
    students: Sequence[Student],
    status: WritingStatus | None = None,
    topic: Topic | None = None,
) -> list[Items]:
    return [
        listings.WRITINGS_OF_STUDENT.of(one.id, is_self(me, one), status, topic and topic.id)
        for one, me in zip(students, await own.standings(ctx, students), strict=True)
    ]


async def of_viewers(
    ctx: Context,
    viewers: Sequence[Viewer],
    status: WritingStatus | None = None,
    topic: Topic | None = None,
) -> list[Items]:
    return [
        listings.WRITINGS_OF_STUDENT.of(me and me.id, True, status, topic and topic.id)
        for me in await own.students_of_viewers(ctx, viewers)
    ]


async def of_teams(ctx: Context, teams: Sequence[Team], topic: Topic | None = None) -> list[Items]:
    return [
        listings.WRITINGS_OF_TEAM.of(team.id, reads_class(me), me.student_id, topic and topic.id)
        for team, me in zip(teams, await own.standings(ctx, teams), strict=True)
    ]


async def author_names(ctx: Context, writings: Sequence[Writing]) -> list[str]:
    students = await ctx.reads.many(STUDENTS.by_id, [writing.student_id for writing in writings])
    return [student.name if student else "" for student in students]


def distortion_areas(writing: Writing) -> list[Area]:
    return [Area.model_validate(area) for area in writing.distortion_areas]
