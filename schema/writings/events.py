from datasources.writings import events
from datasources.writings.tables.learning import STICKERS
from datasources.writings.tables.teams import STUDENTS
from datasources.writings.tables.writings import COMMENTS, HINTS, PICTURES, WRITINGS
from resolvers.writings.analysis import analysing
from schema.kit.events import StreamEvent
from schema.kit.fields import interface, link, object_type, related
from schema.writings.access import PART_READER
from schema.writings.analysis import WritingAnalysis, WritingHint, WritingPicture
from schema.writings.sticker import Sticker
from schema.writings.student import Student
from schema.writings.writing import Writing, WritingComment


@interface
class StudentEvent(StreamEvent):
    """Something that happened to a student or their work."""


@interface
class TeamEvent(StreamEvent):
    """Something that a team's owner gets to see. Never about a draft."""


@object_type(PART_READER, of=events.WritingAnalysed)
class WritingAnalysed(StudentEvent, TeamEvent):
    """A writing's analysis is ready."""

    writing: Writing | None = link(WRITINGS, "writing_id", "The writing.")
    analysis: WritingAnalysis | None = related(
        analysing.of_events, "Null if the text has changed since."
    )


@object_type(PART_READER, of=events.WritingPublished)
class WritingPublished(StudentEvent, TeamEvent):
    """A writing was published."""

    writing: Writing | None = link(WRITINGS, "writing_id", "The writing.")


@object_type(PART_READER, of=events.WritingCommented)
class WritingCommented(StudentEvent, TeamEvent):
    """Someone commented on a writing."""

    writing: Writing | None = link(WRITINGS, "writing_id", "The writing.")
    comment: WritingComment | None = link(COMMENTS, "comment_id", "Null once it is removed.")


@object_type(PART_READER, of=events.WritingHintFinished)
class WritingHintFinished(StudentEvent):
    """The hints that the student asked for are ready."""

    writing: Writing | None = link(WRITINGS, "writing_id", "The writing.")
    hint: WritingHint | None = link(HINTS, "hint_id", "The hints.")


@object_type(PART_READER, of=events.WritingPictureFinished)
class WritingPictureFinished(StudentEvent):
    """A picture was drawn, or could not be."""

    writing: Writing | None = link(WRITINGS, "writing_id", "The writing.")
    picture: WritingPicture | None = link(PICTURES, "picture_id", "Null once it is replaced.")


@object_type(of=events.StickerUnlocked)
class StickerUnlocked(StudentEvent):
    """The student got a sticker."""

    sticker: Sticker | None = link(STICKERS, "sticker_id", "The sticker.")


@object_type(of=events.StudentJoined)
class StudentJoined(TeamEvent):
    """A student joined, or was put on the roster."""

    student: Student | None = link(STUDENTS, "student_id", "Null once they are erased.")
