from permissions.rule import Rule


class GuideRule(Rule):
    GUIDE_OWNER = "GUIDE_OWNER", "The guide's owner."
    GUIDE_MEMBER = "GUIDE_MEMBER", "An approved member of the guide, or its owner."
    GUIDE_JOINED = "GUIDE_JOINED", "Someone who has joined the guide, approved or not."
    GUIDE_SELF = "GUIDE_SELF", "The person whose member record it is."
    GUIDE_OWNER_OR_SELF = "GUIDE_OWNER_OR_SELF", "The guide's owner, or the record's own person."
    GUIDE_OWNER_NOT_TARGET = "GUIDE_OWNER_NOT_TARGET", "The guide's owner, acting on someone else."
    GUIDE_AUTHOR = "GUIDE_AUTHOR", "The approved member who wrote it."
    GUIDE_AUTHOR_OR_OWNER = (
        "GUIDE_AUTHOR_OR_OWNER",
        "The approved member who wrote it, or the guide's owner.",
    )
    PLACE_VISIBLE = "PLACE_VISIBLE", "Anyone if the place is active, else the guide's owner."
    PLACE_CONTENT_READER = (
        "PLACE_CONTENT_READER",
        "An approved member who can see the place. If it is hidden: its author and the owner.",
    )
    REVIEW_EVENT_READER = "REVIEW_EVENT_READER", "Someone who may read the event's review."
