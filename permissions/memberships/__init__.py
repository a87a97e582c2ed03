"""The rules of memberships and billing."""

from permissions.rule import Checks

CHECKS: Checks = {}
