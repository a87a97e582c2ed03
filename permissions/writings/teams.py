"""What a person is in a team, and the rules that follow from that alone."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from core.errors import forbidden, not_found
from datasources.reads import Reads
from datasources.writings.tables.learning import LessonAttempt
from datasources.writings.tables.teams import Student, Team
from datasources.writings.tables.topics import Topic
from datasources.writings.tables.writings import Writing, WritingHint, WritingPicture
from datasources.writings.teams import Standing, standings
from permissions.accounts import whole_account
from permissions.rule import Ask, Check, Checks, Verdict, given_facts
from permissions.viewer import Viewer
from permissions.writings.rules import WritingRule

STRANGER = Standing()
_OF_A_STUDENT = (Student, Writing, WritingHint, WritingPicture, LessonAttempt)


def whole_user(viewer: Viewer) -> UUID | None:
    """The viewer's user, if this sign-in reaches all that is theirs. An API key does not."""
    return viewer.user_id if whole_account(viewer) is None else None


async def standings_of(reads: Reads, asks: Sequence[Ask]) -> list[Standing]:
    keys = [
        (subject.group_id, viewer.user_id)
        if viewer.user_id and viewer.reaches(subject.group_id)
        else None
        for viewer, subject in asks
    ]
    return [found or STRANGER for found in await reads.optional(standings, keys)]


def is_self(me: Standing, thing: Any) -> bool:
    return me.student_id is not None and me.student_id == thing.student_id


def acting_student(me: Standing, _: object = None) -> Verdict:
    if not me.author or me.removed:
        return forbidden("Only a student, signed in with the team's code, may do this.")
    return None if me.team_active else forbidden("This team is not active.")


def owner(me: Standing, _: object = None) -> Verdict:
    return None if me.owner else forbidden("Only the team's owner may do this.")


def member(me: Standing, _: object = None) -> Verdict:
    return None if me.owner or (me.student_id and not me.removed) else not_found()


def _self(me: Standing, thing: Any) -> Verdict:
    return None if is_self(me, thing) else forbidden("This is for the student alone.")


def _self_or_owner(me: Standing, thing: Any) -> Verdict:
    return None if me.owner or is_self(me, thing) else not_found()


def _link_holder(me: Standing, student: Student) -> Verdict:
    return None if is_self(me, student) and not me.author else owner(me)


async def _writer(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
    keys = [(v.scope_id, v.user_id) if v.scope_id and v.user_id else None for v, _ in asks]
    return [me and acting_student(me) for me in await reads.optional(standings, keys)]


CHECKS: Checks = {
    WritingRule.WRITER: Check(_writer),
    WritingRule.TEAM_OWNER: given_facts(standings_of, owner, Team, Student, Topic),
    WritingRule.TEAM_MEMBER: given_facts(standings_of, member, Team),
    WritingRule.STUDENT_SELF: given_facts(standings_of, _self, *_OF_A_STUDENT),
    WritingRule.STUDENT_SELF_OR_OWNER: given_facts(standings_of, _self_or_owner, *_OF_A_STUDENT),
    WritingRule.STUDENT_LINK_HOLDER: given_facts(standings_of, _link_holder, Student),
}
