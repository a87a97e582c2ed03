from strawberry import ID

from datasources.cohorts.choices import ReadingStatus
from datasources.cohorts.tables import COHORTS, SUBMISSIONS
from permissions.cohorts.rules import CohortRule
from resolvers.cohorts import submissions
from schema.cohorts.access import SEATED
from schema.cohorts.book import BookInput
from schema.cohorts.submission import ReadingSubmission
from schema.kit.directives import requires
from schema.kit.fields import field, id_of
from schema.kit.inputs import subject, text, upload, value
from schema.kit.roots import mutation

_AUTHOR = requires(CohortRule.READING_AUTHOR)
_TEXT_LENGTH = 5_000


@mutation(submissions.create, SEATED)
class CreateReadingSubmission:
    """Submits today's reading, or saves a draft. Submitting needs a photo and a review of at
    least 40 characters, works once a day within the cohort's dates, and sets the current book.
    """

    class Input:
        cohort_id: ID = subject(COHORTS, "The cohort.")
        status: ReadingStatus = value("Whether to submit it.", default=ReadingStatus.APPROVED)
        book: BookInput | None = value("The book.")
        photo_id: ID | None = upload("An upload: the photo of the day's reading.")
        review: str | None = text("The review.", most=_TEXT_LENGTH, least=0)
        answer: str | None = text("The answer to today's question.", most=_TEXT_LENGTH, least=0)

    class Payload:
        submission: ReadingSubmission | None = field("The submission or the draft.")


@mutation(submissions.update, _AUTHOR)
class UpdateReadingSubmission:
    """Edits one of the viewer's submissions or drafts. A field left out stays; null clears it."""

    class Input:
        submission_id: ID = subject(SUBMISSIONS, "The submission.")
        status: ReadingStatus | None = value("APPROVED submits a draft, for today.")
        book: BookInput | None = value("The book.")
        photo_id: ID | None = upload("An upload: the photo of the day's reading.")
        review: str | None = text("The review.", most=_TEXT_LENGTH, least=0)
        answer: str | None = text("The answer to the question.", most=_TEXT_LENGTH, least=0)

    class Payload:
        submission: ReadingSubmission | None = field("The submission after the change.")


@mutation(submissions.delete, _AUTHOR)
class DeleteReadingSubmission:
    """Deletes one of the viewer's submissions or drafts, for good."""

    class Input:
        submission_id: ID = subject(SUBMISSIONS, "The submission.")

    class Payload:
        deleted_submission_id: ID | None = id_of(SUBMISSIONS, "Its id.", "deleted_submission_id")
