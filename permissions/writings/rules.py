from permissions.rule import Rule


class WritingRule(Rule):
    WRITER = "WRITER", "A student of an active team, or an account, which writes on its own."
    TEAM_OWNER = "TEAM_OWNER", "The team's owner."
    TEAM_MEMBER = "TEAM_MEMBER", "The team's owner, a student, or a student's linked account."
    STUDENT_SELF = "STUDENT_SELF", "The student whose it is, or their linked account."
    STUDENT_SELF_OR_OWNER = (
        "STUDENT_SELF_OR_OWNER",
        "The student whose it is, their linked account, or their team's owner.",
    )
    STUDENT_LINK_HOLDER = (
        "STUDENT_LINK_HOLDER",
        "The student's linked account, or the team's owner.",
    )
    TOPIC_READER = (
        "TOPIC_READER",
        "For a system topic anyone signed in, for a team topic that team, else its author.",
    )
    TOPIC_EDITOR = (
        "TOPIC_EDITOR",
        "For a system topic an admin, for a team topic the team's owner, else its author.",
    )
    TOPIC_STUDENT = "TOPIC_STUDENT", "A student of the active team whose topic it is."
    TOPIC_MONITOR = "TOPIC_MONITOR", "The owner or a student of the team whose topic it is."
    WRITING_AUTHOR = "WRITING_AUTHOR", "The student who wrote it, while their team is active."
    WRITING_READER = (
        "WRITING_READER",
        "Its author and their linked account. Once published on a team topic, also the team's"
        " owner, and classmates if the team shares.",
    )
    WRITING_COMMENTER = (
        "WRITING_COMMENTER",
        "For a writing published on a team topic: the team's owner, and students who can read it.",
    )
    WRITING_PART_READER = "WRITING_PART_READER", "Someone who may read the writing it is about."
    WRITING_COMMENT_REMOVER = "WRITING_COMMENT_REMOVER", "Its author, or the team's owner."
    LESSON_ATTEMPTED = "LESSON_ATTEMPTED", "Someone who has tried its exercises, or an admin."
