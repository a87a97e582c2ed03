"""What each role may do. The checks, the fields' rules and the lists shown follow from here."""

from core.choice import Choice
from datasources.spaces.tables import SpaceRole
from permissions.spaces.rules import SpaceRule

RANK = {None: 0, SpaceRole.PARTICIPANT: 1, SpaceRole.STAFF: 2, SpaceRole.OWNER: 3}


class SpacePermission(Choice):
    """Something a role may do in a space."""

    DELETE_SPACE = "DELETE_SPACE", "Delete the space."
    CHANGE_SETTINGS = "CHANGE_SETTINGS", "Change its settings and its invite code."
    TRANSFER_OWNERSHIP = "TRANSFER_OWNERSHIP", "Hand it to another member."
    MANAGE_STAFF = "MANAGE_STAFF", "Assign and remove staff."
    MUTE = "MUTE", "Mute and unmute members of a lower role."
    KICK = "KICK", "Kick, ban and unban members of a lower role."
    DELETE_MESSAGES = "DELETE_MESSAGES", "Delete one's own messages and those of lower roles."
    ANNOUNCE = "ANNOUNCE", "Post announcements."
    VIEW_LOG = "VIEW_LOG", "Read the log."
    VIEW_LIMITED_STATS = "VIEW_LIMITED_STATS", "See members, presence and messages a day."
    VIEW_STATS = "VIEW_STATS", "See all stats."
    EXPORT_STATS = "EXPORT_STATS", "Export the stats."


# The lowest role that each rule's check admits.
LEAST_ROLE = {
    SpaceRule.SPACE_STAFF: SpaceRole.STAFF,
    SpaceRule.SPACE_STAFF_OR_SELF: SpaceRole.STAFF,
    SpaceRule.SPACE_STAFF_ABOVE_TARGET: SpaceRole.STAFF,
    SpaceRule.CHAT_MODERATOR: SpaceRole.STAFF,
    SpaceRule.SPACE_OWNER: SpaceRole.OWNER,
    SpaceRule.SPACE_OWNER_NOT_TARGET: SpaceRole.OWNER,
}

# The rule that each permission's fields require. The schema names the permission.
RULE_OF = {
    SpacePermission.DELETE_SPACE: SpaceRule.SPACE_OWNER,
    SpacePermission.CHANGE_SETTINGS: SpaceRule.SPACE_OWNER,
    SpacePermission.TRANSFER_OWNERSHIP: SpaceRule.SPACE_OWNER_NOT_TARGET,
    SpacePermission.MANAGE_STAFF: SpaceRule.SPACE_OWNER_NOT_TARGET,
    SpacePermission.MUTE: SpaceRule.SPACE_STAFF_ABOVE_TARGET,
    SpacePermission.KICK: SpaceRule.SPACE_STAFF_ABOVE_TARGET,
    SpacePermission.DELETE_MESSAGES: SpaceRule.CHAT_MODERATOR,
    SpacePermission.ANNOUNCE: SpaceRule.SPACE_OWNER,
    SpacePermission.VIEW_LOG: SpaceRule.SPACE_STAFF,
    SpacePermission.VIEW_LIMITED_STATS: SpaceRule.SPACE_STAFF,
    SpacePermission.VIEW_STATS: SpaceRule.SPACE_OWNER,
    SpacePermission.EXPORT_STATS: SpaceRule.SPACE_OWNER,
}


def admits(rule: SpaceRule, role: SpaceRole | None) -> bool:
    return RANK[role] >= RANK[LEAST_ROLE[rule]]


def permissions_of(role: SpaceRole | None) -> list[SpacePermission]:
    return [one for one in SpacePermission if admits(RULE_OF[one], role)]
