"""The rules of platform administration."""

from permissions.admin import roles

CHECKS = roles.CHECKS
