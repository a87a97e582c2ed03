import datetime as dt

from datasources.cohorts.stats import BOOKS, NOT_SUBMITTED, PEOPLE, PEOPLE_BY_COUNT, review_lengths
from resolvers.cohorts import book_list, stats
from resolvers.cohorts.book_list import BookListFormat
from resolvers.cohorts.stats import figure
from schema.cohorts.figures import (
    BookListFile,
    BookTally,
    CohortDayActivity,
    ParticipantTally,
    ReviewLengths,
    SubmissionBoardRow,
    SubmissionHour,
    Window,
)
from schema.cohorts.participant import Participant
from schema.kit.cache_ids import by_value
from schema.kit.directives import Cost
from schema.kit.fields import object_type, related
from schema.kit.inputs import number, value
from schema.kit.keys import TODAY, Argument
from schema.kit.relay import Connection, paged

_WEIGHT = 20
_SCOPE = ("low", "high")


class OnDate:
    date: dt.date | None = value("The day. Without it: today.")


class _Top:
    first: int = number("How many.", 1, 100, default=10)


class _Format:
    format: BookListFormat = value("The kind of file.", default=BookListFormat.CSV)


@object_type(cache_key=by_value)
class CohortStats:
    """The figures of one cohort, or of all. Only regular participants and their approved
    submissions count: no admins, super admins, ghosts, removed people or drafts.
    """

    cohort_count: int = related(figure("cohorts"), "How many cohorts the figures cover.")
    participant_count: int = related(figure("participants"), "How many regular participants.")
    claimed_count: int = related(figure("claimed"), "How many of them have claimed their seat.")
    active_count: int = related(figure("active"), "How many of them have submitted at all.")
    submission_count: int = related(figure("submissions"), "How many submissions they made.")
    possible_count: int = related(
        figure("possible"), "How many they could have made: one for each of their days so far."
    )
    submission_rate: float | None = related(
        figure("submissions", over="possible"), "Made over possible, from 0 to 1. Null if none is."
    )
    submitted_today_count: int = related(figure("today"), "How many have submitted today.")
    today_rate: float | None = related(
        figure("today", over="due_today"), "That over those whose cohort runs today, if any does."
    )
    book_count: int = related(figure("books"), "How many different books they submitted.")
    daily_activity: list[CohortDayActivity] = related(
        stats.daily, "Oldest day first.", Cost(weight=_WEIGHT, sized_by="days"), args=Window
    )
    submissions_by_hour: list[SubmissionHour] = related(
        stats.hours, "All 24 hours, from midnight.", Cost(weight=_WEIGHT, items=24)
    )
    review_lengths: ReviewLengths = related(
        review_lengths, "How long the reviews are.", Cost(weight=_WEIGHT), by=_SCOPE
    )
    top_books: list[BookTally] = related(
        stats.top_books, "Most submitted first.", Cost(weight=_WEIGHT, sized_by="first"), args=_Top
    )
    board: Connection[SubmissionBoardRow] = paged(PEOPLE, "People by day, by name.", by=_SCOPE)
    participants: Connection[Participant] = paged(PEOPLE, "The people, by name.", by=_SCOPE)
    participant_tallies: Connection[ParticipantTally] = paged(
        PEOPLE_BY_COUNT, "The people with their counts, most submissions first.", by=_SCOPE
    )
    not_submitted: Connection[Participant] = paged(
        NOT_SUBMITTED,
        "Who has not submitted on a day of their cohort, by name.",
        args=OnDate,
        by=(*_SCOPE, Argument("date", TODAY)),
    )
    books: Connection[BookTally] = paged(
        BOOKS, "Every book, most submitted first.", Cost(weight=_WEIGHT), by=_SCOPE
    )
    book_list_file: BookListFile | None = related(
        book_list.export,
        "The same list as a file, with formula-like cells kept as text.",
        Cost(weight=10_000),
        args=_Format,
    )
