from permissions.rule import Rule


class AdminRule(Rule):
    USERS_READ = "USERS_READ", "An admin or a super admin, who may read accounts."
    CONTENT_READ = "CONTENT_READ", "An admin or a super admin, who may list groups."
    CONTENT_WRITE = "CONTENT_WRITE", "An admin or a super admin, who may remove content."
    REPORTS_READ = "REPORTS_READ", "Anyone with a platform role."
    ROLES_WRITE = "ROLES_WRITE", "A super admin, who may assign platform roles."
    AUDIT_READ = "AUDIT_READ", "A super admin, who may read the audit log."
    ADMIN_ABOVE_USER = (
        "ADMIN_ABOVE_USER",
        "An admin or a super admin, with a strictly higher platform role than the user.",
    )
    REPORT_HANDLER = (
        "REPORT_HANDLER",
        "A super admin, or a moderator or an admin whom the report is not about.",
    )
