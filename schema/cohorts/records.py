from datetime import date, datetime

from strawberry import ID

from datasources.cohorts.choices import Mbti, ReadingStatus
from datasources.cohorts.rosters import ParticipantRole
from datasources.cohorts.tables import COHORTS, MESSAGES, NOTICES, SEATS, SUBMISSIONS
from resolvers.cohorts import records
from schema.cohorts.book import BookInput
from schema.cohorts.mutations import forms
from schema.cohorts.mutations.cohorts import CohortQuestionInput, CreateCohort
from schema.cohorts.mutations.messages import SendDirectMessage
from schema.cohorts.mutations.notices import PostCohortNotice
from schema.cohorts.mutations.participants import AddParticipant, UpdateParticipantProfile
from schema.cohorts.mutations.submissions import CreateReadingSubmission
from schema.cohorts.notice import MOST_IMAGES
from schema.kit.inputs import value
from schema.kit.records import ACCOUNT, like, old_id, past, picture, record_kind

_HELD = "A participant with an `accountId` or a `pin`."
_WRITER = "author_id.holder_id"


@record_kind("cohort", COHORTS, records.store_cohorts)
class CohortRecord:
    """A cohort of up to 366 days."""

    name: str = like(CreateCohort)
    start_date: date = like(CreateCohort)
    end_date: date = like(CreateCohort)
    access_code: str | None = like(CreateCohort)
    questions: list[CohortQuestionInput] | None = like(CreateCohort)
    created_at: datetime = past("When it was created.")


@record_kind("participant", SEATS, records.store_participants)
class ParticipantRecord:
    """A seat. With neither `accountId` nor `pin` it is free, for its person to claim."""

    cohort_id: ID = old_id("cohort", "The cohort.")
    account_id: ID | None = old_id(ACCOUNT, "The full account that opens it.")
    pin: str | None = forms.pin("The PIN that opens it, with the cohort's code and the phone.")
    name: str = like(AddParticipant)
    phone: str = like(AddParticipant)
    role: ParticipantRole = like(AddParticipant, description="Their place in the cohort.")
    bio: str | None = like(UpdateParticipantProfile)
    mbti: Mbti | None = like(UpdateParticipantProfile)
    job: str | None = like(UpdateParticipantProfile)
    interests: list[str] | None = like(UpdateParticipantProfile)
    favourite_genres: list[str] | None = like(UpdateParticipantProfile)
    current_book: BookInput | None = like(UpdateParticipantProfile)
    created_at: datetime = past("When they were put on the roster.")
    removed_at: datetime | None = past("When they were taken off it.")


@record_kind("notice", NOTICES, records.store_notices, order="created_at")
class NoticeRecord:
    """A notice to its author's cohort. It stands after those that the cohort has."""

    author_id: ID = old_id("participant", _HELD)
    title: str | None = like(PostCohortNotice)
    content: str = like(PostCohortNotice)
    images: list[str] | None = picture("Its images, in order.", of=_WRITER, most=MOST_IMAGES)
    links: list[str] | None = like(PostCohortNotice)
    created_at: datetime = past("When it was posted.")
    edited_at: datetime | None = past("When it was last edited.")


@record_kind("submission", SUBMISSIONS, records.store_submissions)
class SubmissionRecord:
    """A day's reading. Unless it is a draft, it needs a photo and a review of 40 characters."""

    author_id: ID = old_id("participant", _HELD)
    status: ReadingStatus = like(CreateReadingSubmission, description="Whether it was submitted.")
    day: date | None = value("The day that it counts for. That of `createdAt` unless given.")
    book: BookInput | None = like(CreateReadingSubmission)
    photo: str | None = picture("The photo of the day's reading.", of=_WRITER)
    review: str | None = like(CreateReadingSubmission)
    question: str | None = like(CohortQuestionInput, "text", "The day's question unless given.")
    answer: str | None = like(CreateReadingSubmission, description="The answer to the question.")
    created_at: datetime = past("When it was submitted, or saved.")
    edited_at: datetime | None = past("When it was last edited.")


@record_kind("directMessage", MESSAGES, records.store_messages, order="created_at")
class DirectMessageRecord:
    """A message within a cohort. It stands after those that its conversation has."""

    sender_id: ID = old_id("participant", _HELD)
    receiver_id: ID = old_id("participant", _HELD)
    content: str = like(SendDirectMessage)
    created_at: datetime = past("When it was sent.")
    read_at: datetime | None = past("When it was read. Without it, it is unread.")
