"""The durable events of a cohort, and of each seat's inbox."""

from typing import Any, ClassVar
from uuid import UUID

from datasources.cohorts.tables import CONVERSATIONS, MATCHES, MESSAGES, NOTICES, SUBMISSIONS
from datasources.outbox import Event
from datasources.table import Table


class CohortRowEvent(Event):
    """About one row. It reaches whoever may read that row today."""

    table: ClassVar[Table[Any]]
    row_id: UUID


class CohortNoticePosted(CohortRowEvent):
    table = NOTICES


class CohortNoticeEdited(CohortRowEvent):
    table = NOTICES


class CohortNoticeDeleted(Event):
    row_id: UUID


class ReadingSubmitted(CohortRowEvent):
    table = SUBMISSIONS


class ReadingSubmissionDeleted(Event):
    row_id: UUID


class DailyMatchPublished(CohortRowEvent):
    table = MATCHES


class ParticipantRemoved(Event):
    row_id: UUID


class DirectMessageSent(CohortRowEvent):
    table = MESSAGES


class ConversationRead(CohortRowEvent):
    table = CONVERSATIONS
    reader_id: UUID


class DirectMessageRemoved(CohortRowEvent):
    table = CONVERSATIONS
    message_id: UUID
