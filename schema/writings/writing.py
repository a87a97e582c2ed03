from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import strawberry
from strawberry import ID

from datasources.writings import counts, listings
from datasources.writings.tables.teams import STUDENTS
from datasources.writings.tables.topics import TOPICS
from datasources.writings.tables.writings import COMMENTS, WRITINGS, WritingStatus, analysis_of_text
from datasources.writings.teams import student_names
from permissions.writings.rules import WritingRule
from resolvers.writings.analysis import pictures
from resolvers.writings.work import comments, reading
from schema.files import Image
from schema.kit.directives import Cost, requires
from schema.kit.fields import field, id_of, link, related
from schema.kit.inputs import ref, value
from schema.kit.relay import Connection, Node, entity, paged
from schema.writings.access import PART_READER, SELF, SELF_OR_OWNER
from schema.writings.analysis import WritingAnalysis, WritingHint, WritingPicture
from schema.writings.distortion import MOST_AREAS, DistortionArea
from schema.writings.topic import Topic

if TYPE_CHECKING:
    from schema.writings.student import Student

LazyStudent = Annotated["Student", strawberry.lazy("schema.writings.student")]


class OnTopic:
    topic_id: ID | None = ref(TOPICS, "Only writings on this topic.")


class WritingFilter:
    topic_id: ID | None = ref(TOPICS, "Only writings on this topic.")
    status: WritingStatus | None = value("Only writings with this status.")


@entity(COMMENTS, PART_READER)
class WritingComment(Node):
    """A teacher's or a student's words about a writing."""

    writing_id: ID = id_of(WRITINGS, "The writing.", "writing_id")
    author_name: str = related(comments.author_names, "Who wrote it.")
    by_owner: bool = field("Whether the team's owner did.", get=lambda one: not one.student_id)
    viewer_is_author: bool = related(comments.are_own, "Whether the viewer did.")
    body: str = field("Plain text.")
    created_at: datetime = field("When it was written.")


@entity(WRITINGS, requires(WritingRule.WRITING_READER))
class Writing(Node):
    """A text that a student wrote."""

    author_name: str = related(student_names, "Who wrote it.", by="student_id")
    author: LazyStudent | None = link(STUDENTS, "student_id", "Classmates get the name only.")
    topic: Topic | None = link(TOPICS, "topic_id", "What it is about, if it has a topic.")
    title: str = field("Its title, as plain text. May be empty.")
    content: str = field("Cleaned HTML.")
    word_count: int = field("How many words its text has, between spaces and line breaks.")
    char_count: int = field("How many characters its text has, with spaces, without line breaks.")
    text_hash: str = field("The SHA-256 of its text, in hex.")
    status: WritingStatus = field("Whether it is published.")
    version: int = field("Goes up with each save that changes it. `updateWriting` needs it.")
    distortion_areas: list[DistortionArea] = field(
        "The moving parts of its picture.", Cost(items=MOST_AREAS), get=reading.distortion_areas
    )
    image: Image | None = related(pictures.images, "Its generated picture, if it has one.")
    created_at: datetime = field("When it was started.")
    updated_at: datetime = field("When it was last saved.")
    published_at: datetime | None = field("When it was published, if it is.")
    taken_down_at: datetime | None = field("When a moderator made it a draft for good.")
    comment_count: int = related(counts.comments, "How many comments it has.")
    comments: Connection[WritingComment] = paged(
        listings.COMMENTS_OF_WRITING, "Oldest first.", by=("id", "home_id")
    )
    analysis: WritingAnalysis | None = related(
        analysis_of_text,
        "Of its present text. Null until that is analysed.",
        SELF_OR_OWNER,
        by=("id", "text_hash"),
    )
    hints: Connection[WritingHint] | None = paged(
        listings.HINTS_OF_WRITING,
        "The help that its author asked for, oldest first.",
        SELF,
        by=("id", "home_id"),
    )
    picture: WritingPicture | None = related(pictures.finished, "How `image` was made.", SELF)
    picture_request: WritingPicture | None = related(
        pictures.requested, "The last request for a picture, if it is PENDING or FAILED.", SELF
    )
