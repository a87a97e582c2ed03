import datetime as dt

from datasources.cohorts.choices import MatchMethod
from datasources.cohorts.tables import MATCHES
from permissions.cohorts.rules import CohortRule
from resolvers.cohorts.matching import library
from resolvers.cohorts.matching.library import MatchOutcome
from resolvers.cohorts.matching.local import Pair
from schema.cohorts.participant import Participant
from schema.kit.cache_ids import by_value
from schema.kit.directives import Cost, requires
from schema.kit.fields import field, object_type, related
from schema.kit.relay import Node, entity

_ELIGIBLE = "How many regular participants have submitted on or before the day."


@object_type(cache_key=by_value)
class MatchPair:
    """Two people whom the day's library puts side by side."""

    participants: list[Participant] = related(library.people, "The two.", Cost(items=2))
    reason: str = field("Why these two. Empty once either has deleted their account.")


@entity(MATCHES, requires(CohortRule.DAILY_MATCH_READER))
class DailyMatch(Node):
    """The four people that a cohort features on one day."""

    date: dt.date = field("The day.", get=lambda row: row.day)
    similar: MatchPair = field(
        "The two who are alike.", get=lambda row: Pair(row.similar_ids, row.similar_reason)
    )
    opposite: MatchPair = field(
        "The two who differ.", get=lambda row: Pair(row.opposite_ids, row.opposite_reason)
    )
    method: MatchMethod = field("What chose the pairs.")
    adjusted: bool = field("Whether an admin changed what the preview proposed.")
    automatic: bool = field("Whether the daily job confirmed it, and not an admin.")
    confirmed_at: dt.datetime = field("When it was confirmed.")


@object_type(
    cache_key=lambda day: (day.date, day.outcome, day.eligible_count, day.match and day.match.id)
)
class DailyLibrary:
    """A day's match, or why there is none."""

    date: dt.date = field("The day.")
    outcome: MatchOutcome = field("Whether the day has its pairs.")
    eligible_count: int = field(_ELIGIBLE)
    match: DailyMatch | None = field("The match, if the outcome is MATCHED.")


@object_type(cache_key=by_value)
class DailyMatchPreview:
    """Proposed pairs. Nothing is stored until they are confirmed."""

    outcome: MatchOutcome = field("MATCHED, or TOO_FEW_PEOPLE with the pairs null.")
    eligible_count: int = field(_ELIGIBLE)
    key: str | None = field("Pass it to `confirmDailyMatch` as `previewKey`.")
    similar: MatchPair | None = field("The two who are alike.")
    opposite: MatchPair | None = field("The two who differ.")
    method: MatchMethod | None = field("What chose the pairs.")
