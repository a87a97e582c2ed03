"""The rules of spaces."""

from permissions.spaces import chat, members

CHECKS = members.CHECKS | chat.CHECKS
