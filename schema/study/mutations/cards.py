from strawberry import ID

from datasources.study.cards.tables import SESSIONS, CardGrade
from datasources.study.words.entry import JlptLevel, StudyItemKind
from resolvers.study import learners
from resolvers.study.cards import cards, reviews, sessions
from schema.accounts.access import ACCOUNT, SIGNED_IN
from schema.kit.fields import field
from schema.kit.inputs import number, subject, value
from schema.kit.roots import mutation
from schema.study.access import OWNER, item_key
from schema.study.cards import Card, CardReview
from schema.study.learner import Learner
from schema.study.sessions import StudySession


@mutation(sessions.start, SIGNED_IN)
class StartStudySession:
    """Starts a session, and ends the viewer's open one.

    Past `viewer.studyAllowance`, it fails with MEMBERSHIP_REQUIRED. To resume a session, read
    `viewer.study.currentSession` instead.
    """

    class Input:
        level: JlptLevel = value("The level to study.")
        kind: StudyItemKind | None = value("Only words, or only kanji. Both if left out.")

    class Payload:
        study_session: StudySession | None = field("The new session.")


@mutation(sessions.finish, OWNER)
class FinishStudySession:
    """Ends a session before its time is up. It still counts for the day."""

    class Input:
        session_id: ID = subject(SESSIONS, "The session.")

    class Payload:
        study_session: StudySession | None = field("The ended session.")


@mutation(reviews.review, OWNER)
class ReviewCard:
    """Grades a due or new card of the session's level, and schedules it."""

    class Input:
        session_id: ID = subject(SESSIONS, "The open session.")
        item_key: str = item_key()
        grade: CardGrade = value("How well it was remembered.")

    class Payload:
        card: Card | None = field("The card, with its new schedule.")
        review: CardReview | None = field("The entry in the log.")
        study_session: StudySession | None = field("The session.")


@mutation(reviews.undo, OWNER)
class UndoCardReview:
    """Takes back an open session's last review, from the stats too. Repeat it to go further."""

    class Input:
        session_id: ID = subject(SESSIONS, "The open session.")

    class Payload:
        card: Card | None = field("The card, with its earlier schedule.")
        study_session: StudySession | None = field("The session.")


@mutation(cards.set_suspended, ACCOUNT)
class SetCardSuspended:
    """Takes the viewer's card out of the queue, or puts it back. Its schedule stays."""

    class Input:
        item_key: str = item_key()
        suspended: bool = value("Whether to keep it out.")

    class Payload:
        card: Card | None = field("The card.")


@mutation(learners.update_settings, ACCOUNT)
class UpdateStudySettings:
    """Changes the viewer's study settings, from today."""

    class Input:
        new_cards_per_day: int = number("The most new cards a day, over all levels.", 0, 500)

    class Payload:
        study: Learner | None = field("The viewer as a learner.")
