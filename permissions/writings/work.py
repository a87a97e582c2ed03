"""Who reads and changes a writing, and what hangs off one."""

from dataclasses import replace

from core.errors import Reason, forbidden, not_found
from datasources.conditions import all_of, any_of, linked
from datasources.policies import Clause, allow, need
from datasources.writings.events import AboutWriting
from datasources.writings.tables.writings import WRITINGS, Writing, WritingComment, WritingStatus
from permissions.row_rules import row_rule, through
from permissions.rule import Checks
from permissions.writings.rules import WritingRule
from permissions.writings.teams import ACTING_STUDENT, IS_ACTING_STUDENT, ME, OWNER, is_self

_READS_CLASS = any_of(ME.owner, all_of(ME.team_shares, IS_ACTING_STUDENT))


def _is_shared(writing: Writing) -> bool:
    return all_of(writing.status == WritingStatus.PUBLISHED, writing.on_team_topic)


def _reader(writing: Writing) -> list[Clause]:
    return [need(any_of(is_self(writing), all_of(_is_shared(writing), _READS_CLASS)), not_found())]


def _author(writing: Writing) -> list[Clause]:
    own = need(
        all_of(ME.author, is_self(writing)),
        forbidden(Reason("NOT_YOURS", "Only its author may do this.")),
    )
    return [own, *ACTING_STUDENT]


def _commenter(writing: Writing) -> list[Clause]:
    denial = forbidden(
        Reason("COMMENTS_NOT_OPEN", "Only a writing published on a team topic takes comments.")
    )
    return [need(_is_shared(writing), denial), *_reader(writing), allow(ME.owner), *ACTING_STUDENT]


def _comment_remover(comment: WritingComment) -> list[Clause]:
    return [allow(all_of(ME.author, is_self(comment))), OWNER]


_OF_COMMENTS = row_rule(lambda one: _reader(linked(WRITINGS, one.writing_id)), WritingComment)
_OF_PARTS = through(
    lambda part: (WRITINGS, part.writing_id, WritingRule.WRITING_READER),
    *(WritingComment, AboutWriting),
)

CHECKS: Checks = {
    WritingRule.WRITING_READER: row_rule(_reader, Writing),
    WritingRule.WRITING_AUTHOR: row_rule(_author, Writing),
    WritingRule.WRITING_COMMENTER: row_rule(_commenter, Writing),
    # An event's group is its stream, which may be a student's, so only comments have clauses.
    WritingRule.WRITING_PART_READER: replace(
        _OF_PARTS, clauses=_OF_COMMENTS.clauses, standing=_OF_COMMENTS.standing
    ),
    WritingRule.WRITING_COMMENT_REMOVER: row_rule(_comment_remover, WritingComment),
}
