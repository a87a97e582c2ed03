from datetime import datetime

from strawberry import ID

from datasources.writings.language.html import CONTENT_LENGTH
from datasources.writings.tables.teams import STUDENTS
from datasources.writings.tables.topics import TOPICS
from resolvers.writings.monitor import previews, progress
from resolvers.writings.work.writings import TITLE_LENGTH
from schema.kit.directives import per_minute
from schema.kit.fields import field, object_type
from schema.kit.inputs import line, number, ref, subject, text
from schema.kit.roots import mutation
from schema.writings.access import OWNER, TOPIC_STUDENT

_MOST_COUNT = 1_000_000


@mutation(progress.report, TOPIC_STUDENT, ephemeral=True)
class ReportWritingProgress:
    """Tells `writingMonitor` how far the student is. Send it every 5 seconds. Nothing is stored."""

    class Input:
        topic_id: ID = subject(TOPICS, "The team topic they are writing on.")
        content_length: int = number("Characters so far.", 0, _MOST_COUNT)
        word_count: int = number("Words so far.", 0, _MOST_COUNT)


@mutation(progress.leave, TOPIC_STUDENT, ephemeral=True)
class LeaveWritingTopic:
    """Makes the student inactive on `writingMonitor` at once. Their last figures stay."""

    class Input:
        topic_id: ID = subject(TOPICS, "The team topic.")


@object_type()
class WritingPreview:
    """A student's text as their device has it now. It is never stored."""

    title: str | None = field("Its title, if one was sent.")
    content: str = field("Cleaned HTML.")
    word_count: int = field("Counted as for a writing.")
    char_count: int = field("Counted as for a writing.")
    sent_at: datetime = field("When the student's device answered.")


@mutation(previews.request, OWNER, per_minute(120), ephemeral=True)
class RequestWritingPreview:
    """Asks a student's device for their current text, and waits for it.

    After 10 seconds without an answer, it gives the user error EXPIRED.
    """

    class Input:
        topic_id: ID = subject(TOPICS, "The team topic.")
        student_id: ID = ref(STUDENTS, "A student of its team.")

    class Payload:
        preview: WritingPreview | None = field("The answer.")


@mutation(previews.answer, TOPIC_STUDENT, per_minute(120), ephemeral=True)
class AnswerWritingPreview:
    """Answers a request from `writingPreviewRequests`, once."""

    class Input:
        topic_id: ID = subject(TOPICS, "The team topic.")
        request_id: ID = line("The request.", most=64)
        title: str | None = line("The current title.", most=TITLE_LENGTH, least=0)
        content: str = text("The current HTML.", most=CONTENT_LENGTH, least=0)
