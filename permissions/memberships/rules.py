from permissions.rule import Rule


class MembershipRule(Rule):
    ACTIVE_MEMBERSHIP = (
        "ACTIVE_MEMBERSHIP",
        "Someone whose membership has not expired. Others get MEMBERSHIP_REQUIRED.",
    )
    BILLING_READER = "BILLING_READER", "The full account whose billing it is, or an admin."
    ADMIN_ABOVE_PAYER = (
        "ADMIN_ABOVE_PAYER",
        "An admin or a super admin, with a strictly higher platform role than the payer.",
    )
