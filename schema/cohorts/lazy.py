"""The types that refer to each other."""

from typing import TYPE_CHECKING, Annotated

import strawberry

if TYPE_CHECKING:
    from schema.cohorts.cohort import Cohort
    from schema.cohorts.participant import Participant

LazyCohort = Annotated["Cohort", strawberry.lazy("schema.cohorts.cohort")]
LazyParticipant = Annotated["Participant", strawberry.lazy("schema.cohorts.participant")]
