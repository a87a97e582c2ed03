"""The directives that many fields of this area share."""

from permissions.cohorts.rules import CohortRule
from schema.kit.directives import requires

MEMBER = requires(CohortRule.COHORT_MEMBER)
SEATED = requires(CohortRule.COHORT_SEATED)
ADMIN = requires(CohortRule.COHORT_ADMIN)
HOLDER = requires(CohortRule.COHORT_SEAT_HOLDER)
PARTY = requires(CohortRule.CONVERSATION_PARTY)
