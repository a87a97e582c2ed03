import datetime as dt

from datasources.cohorts import listings, seats
from datasources.cohorts.choices import CohortAction
from datasources.cohorts.counting import Scope
from datasources.cohorts.rosters import ParticipantRole
from datasources.cohorts.tables import COHORTS, LOG, MOST_DAYS
from resolvers import streams
from resolvers.cohorts import cohorts
from resolvers.cohorts.matching import library as matching
from schema.cohorts.access import ADMIN, MEMBER
from schema.cohorts.log import CohortLogEntry
from schema.cohorts.match import DailyLibrary, DailyMatch
from schema.cohorts.notice import CohortNotice
from schema.cohorts.participant import Participant
from schema.cohorts.stats import CohortStats, OnDate
from schema.cohorts.submission import ReadingSubmission
from schema.kit.directives import Cost
from schema.kit.fields import field, object_type, related
from schema.kit.inputs import value
from schema.kit.keys import CALLER, TODAY, Argument
from schema.kit.relay import Connection, Node, entity, paged


@object_type()
class CohortQuestion:
    """What a cohort asks on one day."""

    date: dt.date = field("The day.", get=lambda row: row.day)
    text: str = field("The question.")


class _ByRole:
    role: ParticipantRole | None = value("Only people with this role.")


class _ByDate:
    date: dt.date | None = value("Only those of this day.")


class _ByAction:
    action: CohortAction | None = value("Only entries of this action.")


@entity(COHORTS, MEMBER)
class Cohort(Node):
    """A reading club that runs between two dates."""

    name: str = field("Its name.")
    start_date: dt.date = field("Its first day.")
    end_date: dt.date = field("Its last day.")
    day_count: int = field("How many days it has.", get=lambda row: row.days_through(row.end_date))
    elapsed_days: int = related(cohorts.elapsed_days, "How many have begun, today included.")
    question: str | None = related(
        seats.question_on, "A day's question.", args=OnDate, by=("id", Argument("date", TODAY))
    )
    questions: list[CohortQuestion] = related(
        cohorts.questions, "Every day's question, in order.", Cost(items=MOST_DAYS)
    )
    viewer_participant: Participant | None = related(
        seats.held, "The viewer's seat. Null for a super admin without one.", by=("id", CALLER)
    )
    participants: Connection[Participant] = paged(
        listings.PARTICIPANTS, "Everyone with a seat, by name.", args=_ByRole
    )
    notices: Connection[CohortNotice] = paged(listings.COHORT_NOTICES, "Newest first.")
    submissions: Connection[ReadingSubmission] = paged(
        listings.COHORT_SUBMISSIONS,
        "Approved submissions, newest first.",
        args=_ByDate,
        by=("id", Argument("date")),
    )
    library: DailyLibrary = related(
        matching.on_day, "A day's match, or why there is none.", Cost(weight=20), args=OnDate
    )
    matches: Connection[DailyMatch] = paged(
        listings.COHORT_MATCHES,
        "Today's and past matches, newest first. Admins see coming ones too.",
    )
    event_cursor: str = related(
        streams.cursors_of_owners,
        "Pass it to `cohortEvents` as `after` to get all that follows this result.",
    )
    access_code: str | None = field("The four digits that its people sign in with.", ADMIN)
    stats: CohortStats | None = field("Its figures.", ADMIN, get=lambda row: Scope.of(row.id))
    log: Connection[CohortLogEntry] | None = paged(
        LOG.listing, "Its admins' acts, newest first.", ADMIN, args=_ByAction
    )
