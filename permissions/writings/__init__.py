"""The rules of teams and writings."""

from permissions.rule import Checks

CHECKS: Checks = {}
