"""The rules of cohorts. A super admin counts as an admin of every cohort, but has no seat."""

from permissions.cohorts import content, members

CHECKS = members.CHECKS | content.CHECKS
