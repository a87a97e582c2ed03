"""What admins do in this area."""

from datasources.audit import AuditAction


class StudyAction(AuditAction):
    WORDS_IMPORTED = "WORDS_IMPORTED", "Words or kanji were imported into the study catalogue."
    STUDY_STATS_RECOMPUTED = "STUDY_STATS_RECOMPUTED", "A learner's stats were counted again."
    QUIZ_STATS_CLEARED = "QUIZ_STATS_CLEARED", "Old quiz stats of items were cleared."
    SHARE_DELETED = "SHARE_DELETED", "Someone else's share was deleted."
