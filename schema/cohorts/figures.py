"""The rows that statistics are made of."""

import datetime as dt

from strawberry import ID

from datasources.cohorts.stats import LENGTH_BOUNDS
from datasources.cohorts.tables import MOST_DAYS, SUBMISSIONS
from resolvers.cohorts import stats
from schema.cohorts.book import Book, keyed
from schema.cohorts.participant import Participant
from schema.kit.cache_ids import by_value
from schema.kit.directives import Cost
from schema.kit.fields import field, id_of, object_type, related
from schema.kit.inputs import number, value


class Window:
    days: int = number("How many days, cut to the cohort's dates.", 1, MOST_DAYS, default=31)
    until: dt.date | None = value("The last day. Without it: today.")


@object_type()
class CohortDayActivity:
    """How a day went."""

    date: dt.date = field("The day.")
    submission_count: int = field("How many submitted.")
    participant_count: int = field("How many could have.")
    rate: float | None = field("The first over the second, from 0 to 1. Null without people.")


@object_type()
class SubmissionHour:
    """The submissions made in one hour of the day."""

    hour: int = field("From 0 to 23, in the server's time zone.")
    submission_count: int = field("How many.")


@object_type()
class ReviewLengthBucket:
    """The reviews within a range of lengths."""

    least: int = field("The shortest length in the range.")
    most: int | None = field("The longest. Null for the last range.")
    submission_count: int = field("How many.")


@object_type(cache_key=by_value)
class ReviewLengths:
    """How long reviews are, in characters. The figures are null without submissions."""

    shortest: int | None = keyed("shortest", "The shortest.")
    longest: int | None = keyed("longest", "The longest.")
    average: float | None = keyed("average", "The mean.")
    median: float | None = keyed("median", "The median.")
    buckets: list[ReviewLengthBucket] = field(
        "From short to long.", Cost(items=len(LENGTH_BOUNDS)), get=stats.buckets
    )


@object_type()
class BookTally:
    """A book and how much it was read. Case and spaces in its title and author are ignored."""

    book: Book = field("The book, as it was first submitted.")
    submission_count: int = field("How many submissions name it.")
    reader_count: int = field("How many people made them.")
    first_date: dt.date = field("The day of the first.", get=lambda row: row.first_day)
    last_date: dt.date = field("The day of the last.", get=lambda row: row.last_day)


@object_type()
class ParticipantTally:
    """A participant with their counts."""

    participant: Participant | None = field("The person.", get=lambda seat: seat)
    submission_count: int = related(stats.counts, "How many days they have submitted on.")
    rate: float | None = related(stats.rates, "That over the days so far. Null before the start.")
    last_date: dt.date | None = related(stats.last_days, "The last day they submitted on.")


@object_type()
class SubmissionBoardCell:
    """One person's day."""

    date: dt.date = field("The day.")
    submitted: bool = field("Whether they submitted.", get=lambda cell: bool(cell.submission_id))
    submission_id: ID | None = id_of(SUBMISSIONS, "The submission, for `node`.", "submission_id")


@object_type()
class SubmissionBoardRow:
    """One person's days."""

    participant: Participant | None = field("The person.", get=lambda seat: seat)
    cells: list[SubmissionBoardCell] = related(
        stats.cells, "Oldest day first.", Cost(sized_by="days"), args=Window
    )


@object_type(cache_key=by_value)
class BookListFile:
    """A file for the client to save."""

    filename: str = field("A name for the file.")
    content_type: str = field("Its media type.")
    content: str = field("For CSV, its text with a byte-order mark. For xlsx, Base64.")
