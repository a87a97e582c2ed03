"""The rules of platform administration."""

from permissions.admin import roles
from permissions.checks import Rules

RULES = Rules(roles.CHECKS)
