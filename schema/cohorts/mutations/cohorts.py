import datetime as dt

from strawberry import ID

from datasources.cohorts.tables import COHORTS, MOST_DAYS
from resolvers.cohorts import cohorts
from schema.accounts.access import SUPER_ADMIN
from schema.cohorts.cohort import Cohort
from schema.cohorts.mutations import forms
from schema.kit.fields import field, id_of
from schema.kit.inputs import input_type, line, many, subject, text, value
from schema.kit.roots import mutation

_NAME_LENGTH = 100


@input_type
class CohortQuestionInput:
    """What a cohort asks on one day."""

    date: dt.date = value("One of the cohort's days.")
    text: str | None = text("The question. Without it, the day has none.", most=500)


@mutation(cohorts.create, SUPER_ADMIN)
class CreateCohort:
    """Creates a cohort of up to 366 days."""

    class Input:
        name: str = line("Its name.", most=_NAME_LENGTH)
        start_date: dt.date = value("Its first day.")
        end_date: dt.date = value("Its last day.")
        access_code: str | None = forms.access_code("Without it, a free code is drawn.")
        questions: list[CohortQuestionInput] | None = many(value("One a day."), most=MOST_DAYS)

    class Payload:
        cohort: Cohort | None = field("The new cohort.")


@mutation(cohorts.update, SUPER_ADMIN)
class UpdateCohort:
    """Changes a cohort. A field left out stays. The dates must still cover every submission."""

    class Input:
        cohort_id: ID = subject(COHORTS, "The cohort.")
        name: str | None = line("Its name.", most=_NAME_LENGTH, clearable=False)
        start_date: dt.date | None = value("Its first day.", clearable=False)
        end_date: dt.date | None = value("Its last day.", clearable=False)
        access_code: str | None = forms.access_code("A new code, or null to draw one.")
        questions: list[CohortQuestionInput] | None = many(
            value("Only the days named change."), most=MOST_DAYS
        )

    class Payload:
        cohort: Cohort | None = field("The cohort after the change.")


@mutation(cohorts.delete, SUPER_ADMIN)
class DeleteCohort:
    """Deletes a cohort with everything in it, for good, and revokes its tokens."""

    class Input:
        cohort_id: ID = subject(COHORTS, "The cohort.")

    class Payload:
        deleted_cohort_id: ID | None = id_of(COHORTS, "Its id.", "deleted_cohort_id")
