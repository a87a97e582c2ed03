"""The viewer's own writings, and what a reader is shown with one."""

from collections.abc import Sequence

from datasources.listing import Items
from datasources.writings import listings
from datasources.writings.language.distortion import Area
from datasources.writings.tables.topics import Topic
from datasources.writings.tables.writings import Writing, WritingStatus
from permissions.viewer import Viewer
from resolvers.context import Context
from resolvers.writings import own


async def of_viewers(
    ctx: Context,
    viewers: Sequence[Viewer],
    status: WritingStatus | None = None,
    topic: Topic | None = None,
) -> list[Items]:
    return [
        listings.WRITINGS_OF_STUDENT.of(me and me.id, me and me.home_id, status, topic and topic.id)
        for me in await own.students_of_viewers(ctx, viewers)
    ]


def distortion_areas(writing: Writing) -> list[Area]:
    return [Area.model_validate(area) for area in writing.distortion_areas]
