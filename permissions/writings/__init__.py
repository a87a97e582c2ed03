"""The rules of teams and writings. No platform role opens a team or a writing."""

from permissions.checks import Rules
from permissions.writings import catalog, teams, work

RULES = Rules(teams.CHECKS | work.CHECKS | catalog.CHECKS)
