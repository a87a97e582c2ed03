import datetime as dt

from strawberry import ID

from datasources.cohorts.tables import COHORTS, SEATS
from resolvers.cohorts.matching import library
from resolvers.cohorts.matching.model import REASON_LENGTH
from schema.cohorts.access import ADMIN
from schema.cohorts.match import DailyMatch
from schema.kit.fields import field
from schema.kit.inputs import input_type, opaque, ref, subject, text, value
from schema.kit.roots import mutation


@input_type
class MatchPairInput:
    """Two regular participants who have submitted on or before the day."""

    first_id: ID = ref(SEATS, "One of them.")
    second_id: ID = ref(SEATS, "The other.")
    reason: str = text("Why these two.", most=REASON_LENGTH)


@mutation(library.confirm, ADMIN)
class ConfirmDailyMatch:
    """Sets a day's match: a preview as it is, a preview with changes, or two pairs of one's own.

    The cohort sees it from that day on.
    """

    class Input:
        cohort_id: ID = subject(COHORTS, "The cohort.")
        date: dt.date | None = value("One of its days. Without it: today.")
        preview_key: str | None = opaque("The `key` of `previewDailyMatch`.", most=10_000)
        similar: MatchPairInput | None = value("In place of the preview's similar pair.")
        opposite: MatchPairInput | None = value("In place of the preview's opposite pair.")
        replace: bool = value("Whether to replace a match that the day has.", default=False)

    class Payload:
        match: DailyMatch | None = field("The match.")
