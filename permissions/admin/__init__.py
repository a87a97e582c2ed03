"""The rules of platform administration."""

from permissions.rule import Checks

CHECKS: Checks = {}
