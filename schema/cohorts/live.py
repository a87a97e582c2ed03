from strawberry import ID

from datasources.cohorts import events
from datasources.cohorts.tables import (
    COHORTS,
    CONVERSATIONS,
    MATCHES,
    MESSAGES,
    NOTICES,
    SEATS,
    SUBMISSIONS,
)
from permissions.cohorts.rules import CohortRule
from resolvers.cohorts import cohorts, messages
from schema.cohorts.access import MEMBER, SEATED
from schema.cohorts.match import DailyMatch
from schema.cohorts.message import Conversation, DirectMessage
from schema.cohorts.notice import CohortNotice
from schema.cohorts.participant import Participant
from schema.cohorts.submission import ReadingSubmission
from schema.kit.directives import requires
from schema.kit.events import StreamEvent, after
from schema.kit.fields import id_of, interface, link, object_type
from schema.kit.inputs import subject
from schema.kit.roots import root

_READER = requires(CohortRule.COHORT_EVENT_READER)


@interface
class CohortEvent(StreamEvent):
    """Something that the whole cohort gets to see. Passed over if its subject has been deleted."""


@interface
class CohortInboxEvent(StreamEvent):
    """A change to the reader's direct messages."""


@object_type(_READER, of=events.CohortNoticePosted)
class CohortNoticePosted(CohortEvent):
    """An admin posted a notice."""

    notice: CohortNotice | None = link(NOTICES, "row_id", "The notice.")


@object_type(_READER, of=events.CohortNoticeEdited)
class CohortNoticeEdited(CohortEvent):
    """An admin edited a notice."""

    notice: CohortNotice | None = link(NOTICES, "row_id", "The notice.")


@object_type(of=events.CohortNoticeDeleted)
class CohortNoticeDeleted(CohortEvent):
    """A notice was deleted."""

    notice_id: ID = id_of(NOTICES, "Its id.", "row_id")


@object_type(_READER, of=events.ReadingSubmitted)
class ReadingSubmitted(CohortEvent):
    """Someone handed in the day's reading."""

    submission: ReadingSubmission | None = link(SUBMISSIONS, "row_id", "The submission.")


@object_type(of=events.ReadingSubmissionDeleted)
class ReadingSubmissionDeleted(CohortEvent):
    """An approved submission was deleted."""

    submission_id: ID = id_of(SUBMISSIONS, "Its id.", "row_id")


@object_type(_READER, of=events.DailyMatchPublished)
class DailyMatchPublished(CohortEvent):
    """A day got its match, or an admin replaced it."""

    match: DailyMatch | None = link(MATCHES, "row_id", "The match.")


@object_type(of=events.ParticipantRemoved)
class ParticipantRemoved(CohortEvent, CohortInboxEvent):
    """Someone lost their seat. It is their last event on both streams."""

    participant_id: ID = id_of(SEATS, "The seat's id.", "row_id")


@object_type(_READER, of=events.DirectMessageSent)
class DirectMessageSent(CohortInboxEvent):
    """The reader got a message, or sent one."""

    message: DirectMessage | None = link(MESSAGES, "row_id", "The message.")


@object_type(_READER, of=events.ConversationRead)
class ConversationRead(CohortInboxEvent):
    """One of the two marked messages read."""

    conversation: Conversation | None = link(CONVERSATIONS, "row_id", "The conversation.")
    reader: Participant | None = link(SEATS, "reader_id", "Who read them.")


@object_type(_READER, of=events.DirectMessageRemoved)
class DirectMessageRemoved(CohortInboxEvent):
    """A moderator removed a reported message."""

    message_id: ID = id_of(MESSAGES, "Its id.", "message_id")
    conversation: Conversation | None = link(CONVERSATIONS, "row_id", "Where it was.")


class _Cohort:
    cohort_id: ID = subject(COHORTS, "The cohort to watch.")
    after: str | None = after("Cohort.eventCursor")


class _Inbox:
    cohort_id: ID = subject(COHORTS, "The cohort that the viewer's seat is in.")
    after: str | None = after("Participant.inboxCursor")


class CohortSubscriptions:
    cohort_events: CohortEvent | None = root(
        cohorts.watch, "Notices, submissions and daily matches.", MEMBER, args=_Cohort
    )
    cohort_inbox: CohortInboxEvent | None = root(
        messages.watch, "The viewer's direct messages and read marks.", SEATED, args=_Inbox
    )
