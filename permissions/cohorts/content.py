"""Who reads what people wrote."""

from typing import Any

from core.errors import Reason, forbidden, not_found
from datasources.cohorts.choices import ReadingStatus
from datasources.cohorts.events import CohortRowEvent
from datasources.cohorts.tables import (
    CONVERSATIONS,
    MATCHES,
    MESSAGES,
    NOTICES,
    SUBMISSIONS,
    Conversation,
    DailyMatch,
    DirectMessage,
    ReadingSubmission,
)
from datasources.conditions import any_of
from datasources.policies import Clause, need
from datasources.table import Table
from permissions.cohorts.members import IS_ADMIN, ME, MEMBER
from permissions.cohorts.rules import CohortRule
from permissions.row_rules import VIEWER, row_rule, through
from permissions.rule import Checks


def _reader(submission: ReadingSubmission) -> list[Clause]:
    approved = submission.status == ReadingStatus.APPROVED
    return [need(any_of(approved, submission.tenure_id == ME.tenure_id), not_found()), MEMBER]


def _author(submission: ReadingSubmission) -> list[Clause]:
    own = need(
        submission.author_id == ME.id, forbidden(Reason("NOT_YOURS", "This is someone else's."))
    )
    return [*_reader(submission), own]


def _party(private: Any) -> list[Clause]:
    if hasattr(private, "first_tenure"):
        one, other = private.first_tenure, private.second_tenure
    else:
        one, other = private.sender_tenure, private.receiver_tenure
    return [need(any_of(one == ME.tenure_id, other == ME.tenure_id), not_found())]


def _match_reader(match: DailyMatch) -> list[Clause]:
    return [MEMBER, need(any_of(IS_ADMIN, match.day <= VIEWER.today), not_found())]


_READERS: dict[Table[Any], CohortRule] = {
    NOTICES: CohortRule.COHORT_MEMBER,
    SUBMISSIONS: CohortRule.READING_READER,
    CONVERSATIONS: CohortRule.CONVERSATION_PARTY,
    MESSAGES: CohortRule.CONVERSATION_PARTY,
    MATCHES: CohortRule.DAILY_MATCH_READER,
}

CHECKS: Checks = {
    CohortRule.READING_READER: row_rule(_reader, ReadingSubmission),
    CohortRule.READING_AUTHOR: row_rule(_author, ReadingSubmission),
    CohortRule.CONVERSATION_PARTY: row_rule(_party, Conversation, DirectMessage),
    CohortRule.DAILY_MATCH_READER: row_rule(_match_reader, DailyMatch),
    CohortRule.COHORT_EVENT_READER: through(
        lambda event: (event.table, event.row_id, _READERS[event.table]), CohortRowEvent
    ),
}
