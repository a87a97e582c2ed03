"""What a person is in a team, and the rules that follow from that alone."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from core.errors import Reason, forbidden, not_found
from datasources.conditions import all_of, any_of, is_set, not_
from datasources.policies import Clause, allow, need
from datasources.reads import Reads
from datasources.writings.tables.learning import LessonAttempt
from datasources.writings.tables.teams import Student, Team
from datasources.writings.tables.topics import Topic
from datasources.writings.tables.writings import Writing, WritingHint, WritingPicture
from datasources.writings.teams import TeamStanding, standings
from permissions.accounts import whole_account
from permissions.row_rules import Standing, row_rule
from permissions.rule import Ask, Check, Checks, Verdict
from permissions.viewer import Viewer
from permissions.writings.rules import WritingRule

_OF_A_STUDENT = (Student, Writing, WritingHint, WritingPicture, LessonAttempt)

STANDING = Standing(standings, TeamStanding)
ME = STANDING.columns
IS_MEMBER = any_of(ME.owner, all_of(is_set(ME.student_id), not_(ME.removed)))
_IS_STUDENT = all_of(ME.author, not_(ME.removed))
IS_ACTING_STUDENT = all_of(_IS_STUDENT, ME.team_active)

NOT_THE_OWNER = forbidden(Reason("OWNER_ONLY", "Only the team's owner may do this."))
_NOT_A_STUDENT = Reason(
    "STUDENT_ONLY", "Only a student, signed in with the team's code, may do this."
)
_NOT_ACTIVE = Reason("TEAM_INACTIVE", "This team is not active.")
OWNER = need(ME.owner, NOT_THE_OWNER)
ACTING_STUDENT = (
    need(_IS_STUDENT, forbidden(_NOT_A_STUDENT)),
    need(ME.team_active, forbidden(_NOT_ACTIVE)),
)
_is_student, _is_acting = STANDING.test(_IS_STUDENT), STANDING.test(IS_ACTING_STUDENT)


def whole_user(viewer: Viewer) -> UUID | None:
    """The viewer's user, if this sign-in reaches all that is theirs. An API key does not."""
    return viewer.user_id if whole_account(viewer) is None else None


def is_self(thing: Any) -> bool:
    """Whether the viewer is, or is linked to, this student or the one whose thing it is."""
    student_id: UUID | None = thing.student_id if hasattr(thing, "student_id") else thing.id
    return ME.student_id == student_id


def _link_holder(student: Student) -> list[Clause]:
    return [allow(all_of(is_self(student), not_(ME.author))), OWNER]


async def _writer(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
    """An account writes on its own. A weak sign-in writes in the one group that it opens."""
    weak = [(viewer, viewer.scope_id) for viewer, _ in asks if viewer.scope_id]
    mine = iter(await STANDING.read(reads, weak))
    return [_may_write(viewer, next(mine)) if viewer.scope_id else None for viewer, _ in asks]


def _may_write(viewer: Viewer, me: TeamStanding | None) -> Verdict:
    if _is_acting(viewer, me):
        return None
    return forbidden(_NOT_ACTIVE if _is_student(viewer, me) else _NOT_A_STUDENT)


CHECKS: Checks = {
    WritingRule.WRITER: Check(_writer),
    WritingRule.TEAM_OWNER: row_rule(lambda _: [OWNER], Team, Student, Topic),
    WritingRule.TEAM_MEMBER: row_rule(lambda _: [need(IS_MEMBER, not_found())], Team),
    WritingRule.STUDENT_SELF: row_rule(
        lambda thing: [
            need(is_self(thing), forbidden(Reason("NOT_YOURS", "This is for the student alone.")))
        ],
        *_OF_A_STUDENT,
    ),
    WritingRule.STUDENT_SELF_OR_OWNER: row_rule(
        lambda thing: [need(any_of(ME.owner, is_self(thing)), not_found())], *_OF_A_STUDENT
    ),
    WritingRule.STUDENT_LINK_HOLDER: row_rule(_link_holder, Student),
}
