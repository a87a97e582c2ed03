from datetime import datetime
from operator import attrgetter

from strawberry import ID

from datasources.writings.tables.teams import MOST_STUDENTS, STUDENTS, TEAMS
from datasources.writings.tables.topics import TOPICS
from permissions.writings.rules import WritingRule
from resolvers.writings import live
from resolvers.writings.monitor import previews, progress
from schema.kit.directives import Cost, requires
from schema.kit.events import after
from schema.kit.fields import field, id_of, object_type
from schema.kit.inputs import subject
from schema.kit.roots import root
from schema.writings.access import OWNER, SELF, TOPIC_STUDENT
from schema.writings.events import StudentEvent, TeamEvent


@object_type()
class WritingSpeed:
    """The speed at one report."""

    speed: int = field("Characters a minute since the report before. Never negative.")
    at: datetime = field("When the report came.")


@object_type()
class WritingMonitorEntry:
    """One student's last figures on a topic."""

    student_id: ID = id_of(STUDENTS, "The student.", "student_id")
    display_name: str = field("Their name.")
    content_length: int = field("As last reported.", get=attrgetter("figures.content_length"))
    word_count: int = field("As last reported.", get=attrgetter("figures.word_count"))
    last_updated_at: datetime | None = field("When they last reported. Null if they have not.")
    current_speed: int = field("The last of `speedHistory`, or 0.")
    speed_history: list[WritingSpeed] = field("The last 10 speeds, oldest first.")
    is_active: bool = field("False before a report, after 30 silent seconds, and on leaving.")


@object_type()
class WritingPreviewRequest:
    """The team's owner asks to see the student's current text."""

    request_id: ID = field("Pass it to `answerWritingPreview`.")
    expires_at: datetime = field("When the owner stops waiting.")


class _OnTopic:
    topic_id: ID = subject(TOPICS, "A team topic.")


class _OfStudent:
    student_id: ID = subject(STUDENTS, "The student.")
    after: str | None = after("Student.eventCursor")


class _OfTeam:
    team_id: ID = subject(TEAMS, "The team.")
    after: str | None = after("Team.eventCursor")


class WritingSubscriptions:
    student_events: StudentEvent | None = root(
        live.watch_student,
        "A student's analyses, stickers, hints, pictures and comments.",
        SELF,
        args=_OfStudent,
    )
    team_events: TeamEvent | None = root(
        live.watch_team, "New students, and work that is handed in.", OWNER, args=_OfTeam
    )
    writing_monitor: list[WritingMonitorEntry] | None = root(
        progress.watch,
        "All entries at first, then those that changed. The owner gets every student of the team,"
        " and a student only themselves.",
        requires(WritingRule.TOPIC_MONITOR),
        Cost(items=MOST_STUDENTS),
        args=_OnTopic,
    )
    writing_preview_requests: WritingPreviewRequest | None = root(
        previews.watch_requests,
        "Requests for the viewer's current text. None are kept.",
        TOPIC_STUDENT,
        args=_OnTopic,
    )
