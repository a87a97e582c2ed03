"""Cohorts, for extra areas."""

from datasources.cohorts.events import (
    CohortNoticePosted,
    DailyMatchPublished,
    ParticipantRemoved,
    ReadingSubmissionDeleted,
    ReadingSubmitted,
)
from datasources.cohorts.tables import COHORTS, SUBMISSIONS
from datasources.cohorts.tables import SEATS as PARTICIPANTS
from datasources.cohorts.tables import Cohort as CohortRow
from datasources.cohorts.tables import Participant as ParticipantRow
from datasources.cohorts.tables import ReadingSubmission as ReadingSubmissionRow
from permissions.cohorts.members import IS_MEMBER
from permissions.cohorts.members import SEAT as STANDING
from permissions.cohorts.rules import CohortRule
from schema.cohorts.cohort import Cohort
from schema.cohorts.participant import Participant
from schema.cohorts.submission import ReadingSubmission

__all__ = [
    "COHORTS",
    "IS_MEMBER",
    "PARTICIPANTS",
    "STANDING",
    "SUBMISSIONS",
    "Cohort",
    "CohortNoticePosted",
    "CohortRow",
    "CohortRule",
    "DailyMatchPublished",
    "Participant",
    "ParticipantRemoved",
    "ParticipantRow",
    "ReadingSubmission",
    "ReadingSubmissionDeleted",
    "ReadingSubmissionRow",
    "ReadingSubmitted",
]
