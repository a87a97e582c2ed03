"""Every table of this area, and what admins do in it."""

import datasources.study.cards.tables
import datasources.study.catalogue.tables
import datasources.study.quizzes.tables
import datasources.study.shares.tables
import datasources.study.stats.tables  # noqa: F401
from datasources.audit import AuditAction


class StudyAction(AuditAction):
    WORDS_IMPORTED = "WORDS_IMPORTED", "Words or kanji were imported into the study catalogue."
    STUDY_STATS_RECOMPUTED = "STUDY_STATS_RECOMPUTED", "A learner's stats were counted again."
    QUIZ_STATS_CLEARED = "QUIZ_STATS_CLEARED", "Old quiz stats of items were cleared."
    SHARE_DELETED = "SHARE_DELETED", "Someone else's share was deleted."
