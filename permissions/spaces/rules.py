from permissions.rule import Rule


class SpaceRule(Rule):
    SPACE_VISIBLE = "SPACE_VISIBLE", "Anyone, or only members if the space is invite-only."
    SPACE_JOINABLE = (
        "SPACE_JOINABLE",
        "A full account that is not banned; any other user only where guests are allowed.",
    )
    SPACE_OPEN_TO_GUESTS = (
        "SPACE_OPEN_TO_GUESTS",
        "Anyone not known to be banned or muted, if the space allows guests.",
    )
    SPACE_MEMBER = "SPACE_MEMBER", "A member of the space."
    SPACE_MEMBER_OR_SELF = "SPACE_MEMBER_OR_SELF", "A member of the space, or this past member."
    SPACE_SPEAKER = "SPACE_SPEAKER", "A member of the space who is not muted."
    SPACE_STAFF = "SPACE_STAFF", "The space's staff or owner."
    SPACE_STAFF_OR_SELF = "SPACE_STAFF_OR_SELF", "The space's staff or owner, or this member."
    SPACE_STAFF_ABOVE_TARGET = (
        "SPACE_STAFF_ABOVE_TARGET",
        "The space's staff or owner, with a strictly higher role than the target.",
    )
    SPACE_OWNER = "SPACE_OWNER", "The space's owner."
    SPACE_OWNER_NOT_TARGET = (
        "SPACE_OWNER_NOT_TARGET",
        "The space's owner, when the target is someone else and does not own the space.",
    )
    CHAT_READER = "CHAT_READER", "A member of the space whom the message's type admits."
    CHAT_EVENT_READER = "CHAT_EVENT_READER", "Someone who may read the event's message."
    CHAT_MODERATOR = (
        "CHAT_MODERATOR",
        "The space's staff or owner, who sent the message or has a higher role than its sender.",
    )
