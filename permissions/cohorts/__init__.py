"""The rules of cohorts. A super admin counts as an admin of every cohort, but has no seat."""

from permissions.checks import Rules
from permissions.cohorts import content, members

RULES = Rules(members.CHECKS | content.CHECKS)
