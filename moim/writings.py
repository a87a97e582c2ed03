"""Teams and writings, for extra areas."""

from datasources.writings.events import (
    StickerUnlocked,
    StudentJoined,
    WritingAnalysed,
    WritingCommented,
    WritingPublished,
)
from datasources.writings.tables.teams import STUDENTS, TEAMS
from datasources.writings.tables.teams import Student as StudentRow
from datasources.writings.tables.teams import Team as TeamRow
from datasources.writings.tables.writings import WRITINGS
from datasources.writings.tables.writings import Writing as WritingRow
from permissions.writings.rules import WritingRule
from permissions.writings.teams import IS_MEMBER, STANDING
from schema.writings.student import Student
from schema.writings.team import Team
from schema.writings.writing import Writing

__all__ = [
    "IS_MEMBER",
    "STANDING",
    "STUDENTS",
    "TEAMS",
    "WRITINGS",
    "StickerUnlocked",
    "Student",
    "StudentJoined",
    "StudentRow",
    "Team",
    "TeamRow",
    "Writing",
    "WritingAnalysed",
    "WritingCommented",
    "WritingPublished",
    "WritingRow",
    "WritingRule",
]
