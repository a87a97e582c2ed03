"""Who reads and changes a writing, and what hangs off one."""

from collections.abc import Sequence

from core.errors import forbidden, not_found
from datasources.reads import Reads
from datasources.writings import events
from datasources.writings.tables.writings import WRITINGS, Writing, WritingComment
from datasources.writings.teams import Standing
from permissions.rule import Ask, Check, Checks, Verdict, given_facts
from permissions.writings.rules import WritingRule
from permissions.writings.teams import acting_student, is_self, owner, standings_of

_PARTS = (WritingComment, events.AboutWriting)


def reads_class(me: Standing) -> bool:
    """Whether they read what others have published on the team's topics."""
    return me.owner or (me.team_shares and acting_student(me) is None)


def _reader(me: Standing, writing: Writing) -> Verdict:
    return None if is_self(me, writing) or (writing.shared and reads_class(me)) else not_found()


def _author(me: Standing, writing: Writing) -> Verdict:
    if me.author and is_self(me, writing):
        return acting_student(me)
    return forbidden("Only its author may do this.")


def _commenter(me: Standing, writing: Writing) -> Verdict:
    if not writing.shared:
        return forbidden("Only a writing published on a team topic takes comments.")
    return _reader(me, writing) or (None if me.owner else acting_student(me))


def _comment_remover(me: Standing, comment: WritingComment) -> Verdict:
    return None if me.author and is_self(me, comment) else owner(me)


async def _part_reader(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
    writings = await reads.many(WRITINGS.by_id, [part.writing_id for _, part in asks])
    kept = [(ask[0], writing) for ask, writing in zip(asks, writings, strict=True) if writing]
    mine = iter(await standings_of(reads, kept))
    return [_reader(next(mine), writing) if writing else not_found() for writing in writings]


CHECKS: Checks = {
    WritingRule.WRITING_READER: given_facts(standings_of, _reader, Writing),
    WritingRule.WRITING_AUTHOR: given_facts(standings_of, _author, Writing),
    WritingRule.WRITING_COMMENTER: given_facts(standings_of, _commenter, Writing),
    WritingRule.WRITING_PART_READER: Check(_part_reader, _PARTS, any_group=True),
    WritingRule.WRITING_COMMENT_REMOVER: given_facts(
        standings_of, _comment_remover, WritingComment
    ),
}
