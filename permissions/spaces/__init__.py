"""The rules of spaces. They alone let an API key in."""

from dataclasses import replace

from permissions.checks import Rules
from permissions.spaces import chat, members

_CHECKS = members.CHECKS | chat.CHECKS
RULES = Rules({rule: replace(check, api_keys=True) for rule, check in _CHECKS.items()})
