"""The rules of guides. No platform role opens a guide."""

from permissions.places import content, members

CHECKS = members.CHECKS | content.CHECKS
