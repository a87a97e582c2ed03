"""The rules of teams and writings. No platform role opens a team or a writing."""

from permissions.writings import catalog, teams, work

CHECKS = teams.CHECKS | work.CHECKS | catalog.CHECKS
