"""The rules of cohorts."""

from permissions.rule import Checks

CHECKS: Checks = {}
