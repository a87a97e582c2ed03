from permissions.rule import Rule


class CohortRule(Rule):
    COHORT_MEMBER = "COHORT_MEMBER", "Someone with a seat in the cohort, or a super admin."
    COHORT_SEATED = "COHORT_SEATED", "Someone with a seat in the cohort."
    COHORT_ADMIN = "COHORT_ADMIN", "An admin of the cohort, or a super admin."
    COHORT_SEAT_HOLDER = "COHORT_SEAT_HOLDER", "The person whose seat it is."
    COHORT_SEAT_HOLDER_OR_ADMIN = (
        "COHORT_SEAT_HOLDER_OR_ADMIN",
        "The person whose seat it is, an admin of the cohort, or a super admin.",
    )
    COHORT_SEAT_MANAGER = (
        "COHORT_SEAT_MANAGER",
        "A super admin, or an admin of the cohort if the seat is not an admin's.",
    )
    READING_READER = (
        "READING_READER",
        "An approved submission: the cohort and super admins. A draft: its author alone.",
    )
    READING_AUTHOR = "READING_AUTHOR", "The author of the reading submission."
    CONVERSATION_PARTY = (
        "CONVERSATION_PARTY",
        "The sender or the receiver, unless their seat has been reset since. No role counts.",
    )
    DAILY_MATCH_READER = (
        "DAILY_MATCH_READER",
        "The cohort from the match's day on. Before that, its admins and super admins.",
    )
    COHORT_EVENT_READER = "COHORT_EVENT_READER", "Someone who may read what the event is about."
