import datetime as dt

from datasources.cohorts.choices import ReadingStatus
from datasources.cohorts.tables import SEATS, SUBMISSIONS
from datasources.files.tables import FILES
from permissions.cohorts.rules import CohortRule
from schema.cohorts.book import Book
from schema.cohorts.lazy import LazyParticipant
from schema.files import Image
from schema.kit.directives import requires
from schema.kit.fields import field, link
from schema.kit.relay import Node, entity


@entity(SUBMISSIONS, requires(CohortRule.READING_READER))
class ReadingSubmission(Node):
    """What someone read on one day, and what they thought."""

    author: LazyParticipant | None = link(SEATS, "author_id", "Who wrote it.")
    status: ReadingStatus = field("Whether it has been handed in.")
    date: dt.date = field("The day it counts for, or a draft was begun.", get=lambda row: row.day)
    book: Book | None = field("The book.")
    photo: Image | None = link(FILES, "photo_id", "The photo. Only a draft can lack it.")
    review: str | None = field("The review. Only a draft can lack it.")
    question: str | None = field("The day's question, as it stood when it was answered.")
    answer: str | None = field("The answer to it.")
    created_at: dt.datetime = field("When it was begun.")
    submitted_at: dt.datetime | None = field("When it was handed in.")
    edited_at: dt.datetime | None = field("When it was last edited.")
