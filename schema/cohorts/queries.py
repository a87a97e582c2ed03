import datetime as dt

from strawberry import ID

from datasources.cohorts import listings
from datasources.cohorts.kakao import MOST_RESULTS
from datasources.cohorts.tables import COHORTS, SEATS
from resolvers.cohorts import books, messages, stats
from resolvers.cohorts.matching import library
from schema.accounts.access import SIGNED_IN, SUPER_ADMIN
from schema.cohorts.access import ADMIN, MEMBER
from schema.cohorts.book import BookSearch
from schema.cohorts.cohort import Cohort
from schema.cohorts.match import DailyMatchPreview
from schema.cohorts.message import MessageInspection
from schema.cohorts.stats import CohortStats
from schema.kit.directives import NOT_LIVE, Cost, per_minute
from schema.kit.extending import extends
from schema.kit.inputs import line, number, reason, ref, subject, value
from schema.kit.relay import Connection, paged
from schema.kit.roots import lookup, root


class _Running:
    running_on: dt.date | None = value("Only cohorts whose dates include this day.")


class _Search:
    cohort_id: ID = subject(COHORTS, "The cohort whose books are searched too.")
    query: str = line("Words of a title or an author.", most=100)
    first: int = number("How many results.", 1, MOST_RESULTS, default=5)


class _Preview:
    cohort_id: ID = subject(COHORTS, "The cohort.")
    date: dt.date | None = value("One of its days. Without it: today.")


class _Inspection:
    cohort_id: ID = subject(COHORTS, "The cohort.")
    participant_id: ID | None = ref(SEATS, "Only messages from or to this person.")
    reason: str | None = reason("Why. It stays in the log for good.")


class CohortQueries:
    cohort: Cohort | None = lookup(COHORTS, "A cohort by its id.")
    cohorts: Connection[Cohort] | None = paged(
        listings.ALL_COHORTS, "Every cohort, latest start first.", SUPER_ADMIN, args=_Running, by=()
    )
    all_cohort_stats: CohortStats | None = root(
        stats.of_everything, "The figures of all cohorts together.", SUPER_ADMIN, Cost(weight=1_000)
    )
    search_books: BookSearch | None = root(
        books.search,
        "Finds books in Kakao's catalogue and in the cohort's approved submissions.",
        MEMBER,
        per_minute(60),
        Cost(weight=5_000),
        NOT_LIVE,
        args=_Search,
    )
    preview_daily_match: DailyMatchPreview | None = root(
        library.preview,
        "Proposes a day's pairs. It asks the model service if one is set up.",
        ADMIN,
        per_minute(20),
        Cost(weight=10_000),
        NOT_LIVE,
        args=_Preview,
    )
    inspect_direct_messages: MessageInspection | None = root(
        messages.inspect,
        "The cohort's direct messages, for its admins. Every use is written to its log.",
        ADMIN,
        per_minute(60),
        NOT_LIVE,
        args=_Inspection,
    )


@extends("Viewer")
class ViewerCohort:
    cohorts: Connection[Cohort] | None = paged(
        listings.COHORTS_OF_USER,
        "The cohorts that the viewer has a seat in, latest start first.",
        SIGNED_IN,
        by="user_id",
    )
