from permissions.rule import Rule


class StudyRule(Rule):
    STUDY_OWNER = "STUDY_OWNER", "The learner whose it is, whatever their membership. No admin."
    STUDY_OWNER_OR_ADMIN = "STUDY_OWNER_OR_ADMIN", "The learner whose it is, or an admin."
