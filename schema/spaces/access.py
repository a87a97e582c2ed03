"""The directives that many fields of this area share."""

from permissions.spaces.roles import RULE_OF, SpacePermission
from permissions.spaces.rules import SpaceRule
from schema.kit.directives import requires

MEMBER = requires(SpaceRule.SPACE_MEMBER)
SPEAKER = requires(SpaceRule.SPACE_SPEAKER)
STAFF = requires(SpaceRule.SPACE_STAFF)

# A field that a shown permission promises takes its rule from that permission.
DELETE_SPACE = requires(RULE_OF[SpacePermission.DELETE_SPACE])
CHANGE_SETTINGS = requires(RULE_OF[SpacePermission.CHANGE_SETTINGS])
TRANSFER_OWNERSHIP = requires(RULE_OF[SpacePermission.TRANSFER_OWNERSHIP])
MANAGE_STAFF = requires(RULE_OF[SpacePermission.MANAGE_STAFF])
MUTE = requires(RULE_OF[SpacePermission.MUTE])
KICK = requires(RULE_OF[SpacePermission.KICK])
DELETE_MESSAGES = requires(RULE_OF[SpacePermission.DELETE_MESSAGES])
ANNOUNCE = requires(RULE_OF[SpacePermission.ANNOUNCE])
VIEW_LOG = requires(RULE_OF[SpacePermission.VIEW_LOG])
VIEW_LIMITED_STATS = requires(RULE_OF[SpacePermission.VIEW_LIMITED_STATS])
VIEW_STATS = requires(RULE_OF[SpacePermission.VIEW_STATS])
EXPORT_STATS = requires(RULE_OF[SpacePermission.EXPORT_STATS])
