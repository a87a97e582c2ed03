from permissions.rule import Rule


class MembershipRule(Rule):
    ACTIVE_MEMBERSHIP = (
        "ACTIVE_MEMBERSHIP",
        "Someone whose membership has not expired. Others get MEMBERSHIP_REQUIRED.",
    )
