"""The directives that many fields of this area share."""

from permissions.rule import Rule
from schema.kit.directives import requires

MEMBER = requires(Rule.SPACE_MEMBER)
SPEAKER = requires(Rule.SPACE_SPEAKER)
STAFF = requires(Rule.SPACE_STAFF)
OWNER = requires(Rule.SPACE_OWNER)
