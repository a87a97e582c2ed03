"""The directives that many fields of this area share."""

from permissions.spaces.rules import SpaceRule
from schema.kit.directives import requires

MEMBER = requires(SpaceRule.SPACE_MEMBER)
SPEAKER = requires(SpaceRule.SPACE_SPEAKER)
STAFF = requires(SpaceRule.SPACE_STAFF)
OWNER = requires(SpaceRule.SPACE_OWNER)
