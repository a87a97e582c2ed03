"""The rules of guides. No platform role opens a guide."""

from permissions.checks import Rules
from permissions.places import content, members

RULES = Rules(members.CHECKS | content.CHECKS)
