from datetime import datetime

from datasources.cohorts import activity, listings
from datasources.cohorts.choices import Mbti
from datasources.cohorts.rosters import ParticipantRole
from datasources.cohorts.tables import COHORTS, SEATS
from datasources.files.tables import FILES
from permissions.cohorts.rules import CohortRule
from resolvers.cohorts import messages
from schema.cohorts.access import HOLDER, MEMBER
from schema.cohorts.book import Book
from schema.cohorts.lazy import LazyCohort
from schema.cohorts.message import Conversation
from schema.cohorts.submission import ReadingSubmission
from schema.files import Image
from schema.kit.directives import requires
from schema.kit.fields import field, link, related
from schema.kit.keys import TODAY, Constant
from schema.kit.relay import Connection, Node, entity, paged

_PRIVATE = requires(CohortRule.COHORT_SEAT_HOLDER_OR_ADMIN)


@entity(SEATS, MEMBER)
class Participant(Node):
    """A seat in a cohort, and the profile of the person in it."""

    cohort: LazyCohort | None = link(COHORTS, "cohort_id", "The cohort.")
    name: str = field("Their name.")
    role: ParticipantRole = field("Their place in the cohort.")
    photo: Image | None = link(FILES, "photo_id", "Their profile image.")
    bio: str | None = field("What they say about themselves.")
    mbti: Mbti | None = field("Their MBTI type.")
    job: str | None = field("What they do.")
    interests: list[str] = field("What they are interested in.")
    favourite_genres: list[str] = field("The genres they like.", get=lambda seat: seat.genres)
    current_book: Book | None = field("What they are reading.", get=lambda seat: seat.book)
    has_submitted_today: bool = related(
        activity.has_submitted,
        "Whether they have an approved submission for today.",
        by=("id", TODAY),
    )
    submissions: Connection[ReadingSubmission] = paged(
        listings.SEAT_SUBMISSIONS,
        "Their approved submissions, newest first.",
        by=("id", "cohort_id"),
    )
    removed_at: datetime | None = field("When they were removed. What they submitted stays.")
    phone: str | None = field("Their phone in E.164, such as +821012345678.", _PRIVATE)
    claimed_at: datetime | None = field("When the seat was claimed. Null while free.", _PRIVATE)
    linked: bool | None = field(
        "Whether an account is linked to the seat.",
        _PRIVATE,
        get=lambda seat: seat.account_id is not None,
    )
    drafts: Connection[ReadingSubmission] | None = paged(
        listings.DRAFTS, "Their drafts, newest first.", HOLDER, by=("id", "tenure_id", "cohort_id")
    )
    conversations: Connection[Conversation] | None = paged(
        listings.INBOX,
        "Their conversations, the one with the newest message first.",
        HOLDER,
        by=("tenure_id", "cohort_id"),
    )
    unread_message_count: int | None = related(
        activity.unread,
        "How many direct messages they have not read.",
        HOLDER,
        by=("tenure_id", Constant(None)),
    )
    inbox_cursor: str | None = related(
        messages.inbox_cursors,
        "Pass it to `cohortInbox` as `after` to get all that follows this result.",
        HOLDER,
    )
