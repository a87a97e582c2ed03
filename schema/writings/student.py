from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import strawberry
from strawberry import ID

from datasources.writings import counts, listings
from datasources.writings.tables.learning import LESSONS
from datasources.writings.tables.teams import STUDENTS, TEAMS
from resolvers import streams
from resolvers.writings.analysis import patterns
from resolvers.writings.progress import earning
from schema.kit.fields import field, link, related
from schema.kit.inputs import ref
from schema.kit.keys import CALLER, Argument
from schema.kit.relay import Connection, Node, entity, paged
from schema.writings.access import SELF, SELF_OR_OWNER
from schema.writings.lesson import Lesson, LessonAttempt
from schema.writings.patterns import PATTERN_COST, WritingPatterns
from schema.writings.sticker import StickerUnlock
from schema.writings.writing import Writing, WritingFilter

if TYPE_CHECKING:
    from schema.writings.team import Team

LazyTeam = Annotated["Team", strawberry.lazy("schema.writings.team")]


class _AtLesson:
    lesson_id: ID | None = ref(LESSONS, "Only attempts at this lesson.")


@entity(STUDENTS, SELF_OR_OWNER)
class Student(Node):
    """A child in one team, with the work and progress made there, or an account on its own."""

    name: str = field("The name they sign in with.")
    team: LazyTeam | None = link(TEAMS, "team_id", "Null for an account writing on its own.")
    teams: Connection[LazyTeam] = paged(
        listings.TEAMS_OF_STUDENT,
        "The teams that this child is in, of those where the viewer sees them.",
        by=("person_id", "account_id", CALLER),
    )
    has_pin: bool = field("Whether a PIN is set.", get=lambda one: one.pin_hash is not None)
    is_linked: bool = field("Whether an account is linked.", get=lambda one: bool(one.account_id))
    created_at: datetime = field("When they joined.")
    removed_at: datetime | None = field("When the owner removed them, if they are removed.")
    level: int = field("From 1 to 100: one more for each 100 experience.")
    experience: int = field("20 for each writing that counts, plus the rewards of lessons.")
    writing_count: int = field("How many different writings they have published, ever.")
    sticker_count: int = related(counts.unlocks_of_student, "How many stickers they have.")
    current_streak: int = related(
        earning.current_streaks, "Days attended in a row, up to today or yesterday."
    )
    longest_streak: int = field("The most days they have attended in a row.")
    last_sign_in_at: datetime | None = field("When they last signed in to the team.")
    last_writing_at: datetime | None = field("When they last saved a writing.")
    writings: Connection[Writing] = paged(
        listings.WRITINGS_OF_STUDENT,
        "Those that the viewer may read, newest first.",
        args=WritingFilter,
        by=("id", "home_id", Argument("status"), Argument("topic")),
    )
    stickers: Connection[StickerUnlock] = paged(listings.UNLOCKS_OF_STUDENT, "Last unlocked first.")
    completed_lessons: Connection[Lesson] = paged(listings.COMPLETED_LESSONS, "By level and order.")
    lesson_attempts: Connection[LessonAttempt] = paged(
        listings.ATTEMPTS_OF_STUDENT,
        "Newest first.",
        args=_AtLesson,
        by=("id", "home_id", Argument("lesson")),
    )
    patterns: WritingPatterns = related(
        patterns.of_students, "Over their writings that the viewer may read.", PATTERN_COST
    )
    event_cursor: str | None = related(
        streams.cursors_of_owners,
        "Pass it to `studentEvents` as `after` to get all that follows this result.",
        SELF,
    )
