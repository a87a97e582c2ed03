"""The paged lists of cohorts."""

from datasources.cohorts.seats import HELD_BY_USER
from datasources.cohorts.tables import (
    COHORTS,
    CONVERSATIONS,
    INSPECTED,
    MATCHES,
    MESSAGES,
    NOTICES,
    SEATS,
    SUBMISSIONS,
)
from datasources.listing import BY_AGE, Listing, indexed, optional
from datasources.nesting import opaque

BY_NAME = {"t.name": "text", "t.id": "uuid"}
_BY_START = {"t.start_date": "date", "t.id": "uuid"}

ALL_COHORTS = Listing(
    "cohorts",
    COHORTS,
    keys={"running_on": "date"},
    where=opaque("k.running_on IS NULL OR k.running_on BETWEEN t.start_date AND t.end_date"),
    order=_BY_START,
    descending=True,
)

COHORTS_OF_USER = Listing(
    "own-cohorts",
    COHORTS,
    keys={"user_id": "uuid"},
    join="JOIN cohort_participants p ON p.cohort_id = t.id",
    where=HELD_BY_USER.format(seat="p"),
    order=_BY_START,
    descending=True,
)

PARTICIPANTS = Listing(
    "participants",
    SEATS,
    keys={"cohort_id": "uuid", "role": "text"},
    where=f"t.cohort_id = k.cohort_id AND t.removed_at IS NULL AND {optional('role')}",
    branches=indexed("role"),
    order=BY_NAME,
)

COHORT_NOTICES = Listing(
    "cohort-notices",
    NOTICES,
    keys={"cohort_id": "uuid"},
    where="t.cohort_id = k.cohort_id",
    order={"t.position": "int"},
    descending=True,
)

COHORT_SUBMISSIONS = Listing(
    "reading-submissions",
    SUBMISSIONS,
    keys={"cohort_id": "uuid", "day": "date"},
    where=f"t.cohort_id = k.cohort_id AND t.status = 'APPROVED' AND {optional('day')}",
    branches=indexed("day"),
    order={"t.submitted_at": "timestamptz", "t.id": "uuid"},
    descending=True,
)

SEAT_SUBMISSIONS = Listing(
    "own-reading-submissions",
    SUBMISSIONS,
    keys={"author_id": "uuid", "cohort_id": "uuid"},
    where="t.author_id = k.author_id AND t.status = 'APPROVED'",
    order={"t.day": "date"},
    descending=True,
)

DRAFTS = Listing(
    "reading-drafts",
    SUBMISSIONS,
    keys={"author_id": "uuid", "tenure_id": "uuid", "cohort_id": "uuid"},
    where="t.author_id = k.author_id AND t.tenure_id = k.tenure_id AND t.status = 'DRAFT'",
    order=BY_AGE,
    descending=True,
)

INBOX = Listing(
    "conversations",
    CONVERSATIONS,
    keys={"tenure_id": "uuid", "cohort_id": "uuid"},
    where="t.first_tenure = k.tenure_id OR t.second_tenure = k.tenure_id",
    order={"t.last_message_at": "timestamptz", "t.id": "uuid"},
    descending=True,
)

CONVERSATION_MESSAGES = Listing(
    "direct-messages",
    MESSAGES,
    keys={"conversation_id": "uuid", "cohort_id": "uuid"},
    where="t.conversation_id = k.conversation_id",
    order={"t.number": "int"},
)

_TOOK_PART = "k.participant_id IS NULL OR k.participant_id IN (t.sender_id, t.receiver_id)"
INSPECTED_MESSAGES = Listing(
    "inspected-messages",
    INSPECTED,
    keys={"cohort_id": "uuid", "participant_id": "uuid"},
    where=f"t.cohort_id = k.cohort_id AND {opaque(_TOOK_PART)}",
    branches=[
        "k.participant_id IS NULL",
        "t.sender_id = k.participant_id",
        "t.receiver_id = k.participant_id AND t.sender_id <> t.receiver_id",
    ],
    order={"t.created_at": "timestamptz", "t.conversation_id": "uuid", "t.number": "int"},
    descending=True,
)

COHORT_MATCHES = Listing(
    "daily-matches",
    MATCHES,
    keys={"cohort_id": "uuid"},
    where="t.cohort_id = k.cohort_id",
    order={"t.day": "date"},
    descending=True,
)
