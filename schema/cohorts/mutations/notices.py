from strawberry import ID

from core.text import web_url
from datasources.cohorts.books import URL_LENGTH
from datasources.cohorts.tables import COHORTS, NOTICES
from resolvers.cohorts import notices
from schema.cohorts.access import ADMIN
from schema.cohorts.notice import MOST_IMAGES, CohortNotice
from schema.kit.fields import field, id_of
from schema.kit.inputs import line, many, subject, text, upload
from schema.kit.roots import mutation

_TITLE_LENGTH, _CONTENT_LENGTH, _MOST_LINKS = 200, 10_000, 10
_LINK = text("All its links, http or https.", most=URL_LENGTH, form=web_url)
_IMAGE = upload("All its images, in order.")


@mutation(notices.post, ADMIN)
class PostCohortNotice:
    """Posts a notice to the whole cohort."""

    class Input:
        cohort_id: ID = subject(COHORTS, "The cohort.")
        title: str | None = line("Its title.", most=_TITLE_LENGTH, least=0)
        content: str = text("Its text.", most=_CONTENT_LENGTH)
        image_ids: list[ID] | None = many(_IMAGE, most=MOST_IMAGES)
        links: list[str] | None = many(_LINK, most=_MOST_LINKS)

    class Payload:
        notice: CohortNotice | None = field("The new notice.")


@mutation(notices.update, ADMIN)
class UpdateCohortNotice:
    """Edits a notice. A field left out stays; null clears it."""

    class Input:
        notice_id: ID = subject(NOTICES, "The notice.")
        title: str | None = line("Its title.", most=_TITLE_LENGTH, least=0)
        content: str | None = text("Its text.", most=_CONTENT_LENGTH, clearable=False)
        image_ids: list[ID] | None = many(_IMAGE, most=MOST_IMAGES)
        links: list[str] | None = many(_LINK, most=_MOST_LINKS)

    class Payload:
        notice: CohortNotice | None = field("The notice after the change.")


@mutation(notices.delete, ADMIN)
class DeleteCohortNotice:
    """Deletes a notice, for good."""

    class Input:
        notice_id: ID = subject(NOTICES, "The notice.")

    class Payload:
        deleted_notice_id: ID | None = id_of(NOTICES, "Its id.", "deleted_notice_id")
