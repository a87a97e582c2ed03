"""The closed sets of cohorts."""

from core.choice import Choice
from datasources.audit import AuditAction


class ReadingStatus(Choice):
    """Whether a reading submission has been handed in."""

    DRAFT = "DRAFT", "May be incomplete. Only its author sees it."
    APPROVED = "APPROVED", "Submitted. The cohort sees it."


class MatchMethod(Choice):
    """What chose a day's pairs."""

    LOCAL = "LOCAL", "Moim's own comparison."
    MODEL = "MODEL", "The OpenAI-compatible service."
    ADMIN = "ADMIN", "An admin, without a preview."


class Mbti(Choice):
    """A Myers-Briggs type, as a person gives it."""

    ESTJ = "ESTJ", "Extraverted, sensing, thinking, judging."
    ESTP = "ESTP", "Extraverted, sensing, thinking, perceiving."
    ESFJ = "ESFJ", "Extraverted, sensing, feeling, judging."
    ESFP = "ESFP", "Extraverted, sensing, feeling, perceiving."
    ENTJ = "ENTJ", "Extraverted, intuitive, thinking, judging."
    ENTP = "ENTP", "Extraverted, intuitive, thinking, perceiving."
    ENFJ = "ENFJ", "Extraverted, intuitive, feeling, judging."
    ENFP = "ENFP", "Extraverted, intuitive, feeling, perceiving."
    ISTJ = "ISTJ", "Introverted, sensing, thinking, judging."
    ISTP = "ISTP", "Introverted, sensing, thinking, perceiving."
    ISFJ = "ISFJ", "Introverted, sensing, feeling, judging."
    ISFP = "ISFP", "Introverted, sensing, feeling, perceiving."
    INTJ = "INTJ", "Introverted, intuitive, thinking, judging."
    INTP = "INTP", "Introverted, intuitive, thinking, perceiving."
    INFJ = "INFJ", "Introverted, intuitive, feeling, judging."
    INFP = "INFP", "Introverted, intuitive, feeling, perceiving."


class CohortAction(AuditAction):
    """A management act in a cohort."""

    COHORT_CREATED = "COHORT_CREATED", "A cohort was created."
    COHORT_UPDATED = "COHORT_UPDATED", "A cohort's name, dates, code or questions were changed."
    COHORT_DELETED = "COHORT_DELETED", "A cohort was deleted."
    COHORT_SEAT_ADDED = "COHORT_SEAT_ADDED", "A participant was added."
    COHORT_SEAT_UPDATED = "COHORT_SEAT_UPDATED", "A participant's name, phone or role was changed."
    COHORT_SEAT_REMOVED = "COHORT_SEAT_REMOVED", "A participant was removed."
    COHORT_SEAT_RESET = "COHORT_SEAT_RESET", "The claim on a seat was reset."
    COHORT_ADMIN_INVITED = "COHORT_ADMIN_INVITED", "An invitation to an admin's seat was made."
    COHORT_ROSTER_IMPORTED = "COHORT_ROSTER_IMPORTED", "A roster added or changed participants."
    COHORT_NOTICE_POSTED = "COHORT_NOTICE_POSTED", "A notice was posted."
    COHORT_NOTICE_EDITED = "COHORT_NOTICE_EDITED", "A notice was edited."
    COHORT_NOTICE_DELETED = "COHORT_NOTICE_DELETED", "A notice was deleted."
    COHORT_MATCH_CONFIRMED = "COHORT_MATCH_CONFIRMED", "A day's match was confirmed or replaced."
    COHORT_MESSAGES_INSPECTED = "COHORT_MESSAGES_INSPECTED", "An admin read direct messages."
