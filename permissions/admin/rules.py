from permissions.rule import Rule


class AdminRule(Rule):
    ADMIN_ABOVE_USER = (
        "ADMIN_ABOVE_USER",
        "An admin or a super admin, with a strictly higher platform role than the user.",
    )
