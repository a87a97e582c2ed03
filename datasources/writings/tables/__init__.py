"""The tables of teams and writings.

A row's `home_id` is its group: the team it was made in, or the account that writes on its own.
"""

from datasources.audit import AuditAction
from datasources.writings.tables import learning, teams, topics, writings

__all__ = ["WritingAuditAction", "learning", "teams", "topics", "writings"]


class WritingAuditAction(AuditAction):
    SYSTEM_TOPIC_CREATED = "SYSTEM_TOPIC_CREATED", "A writing topic for everyone was added."
    SYSTEM_TOPIC_UPDATED = "SYSTEM_TOPIC_UPDATED", "A writing topic for everyone was changed."
    SYSTEM_TOPIC_DELETED = "SYSTEM_TOPIC_DELETED", "A writing topic for everyone was deleted."
    LESSON_CREATED = "LESSON_CREATED", "A writing lesson was added."
    LESSON_UPDATED = "LESSON_UPDATED", "A writing lesson was changed."
    STICKER_CREATED = "STICKER_CREATED", "A sticker was added."
    STICKER_UPDATED = "STICKER_UPDATED", "A sticker was changed."
