"""Who sees and edits topics, and who sees a lesson's answers."""

from collections.abc import Sequence

from core.errors import forbidden, not_found
from datasources.reads import Reads
from datasources.writings.learning import records
from datasources.writings.tables.learning import Lesson
from datasources.writings.tables.topics import Topic, TopicScope
from datasources.writings.teams import Standing
from permissions.rule import Ask, Check, Checks, Verdict, given_facts
from permissions.writings.rules import WritingRule
from permissions.writings.teams import (
    acting_student,
    is_self,
    member,
    owner,
    standings_of,
    whole_user,
)


def _topic_reader(me: Standing, topic: Topic) -> Verdict:
    if topic.scope is TopicScope.TEAM:
        return member(me)
    return None if topic.scope is TopicScope.SYSTEM or is_self(me, topic) else not_found()


async def _topic_editor(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
    mine = await standings_of(reads, asks)
    return [_may_edit(v.admin, me, topic) for (v, topic), me in zip(asks, mine, strict=True)]


def _may_edit(admin: bool, me: Standing, topic: Topic) -> Verdict:
    if topic.scope is TopicScope.SYSTEM:
        return None if admin else forbidden("Only an admin may change a system topic.")
    if topic.scope is TopicScope.TEAM:
        return owner(me)
    return acting_student(me) if is_self(me, topic) else not_found()


def _topic_student(me: Standing, topic: Topic) -> Verdict:
    if topic.scope is not TopicScope.TEAM:
        return forbidden("Only a team topic is monitored.")
    return acting_student(me)


def _topic_monitor(me: Standing, topic: Topic) -> Verdict:
    return None if me.owner and topic.scope is TopicScope.TEAM else _topic_student(me, topic)


async def _attempted(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
    found = await reads.many(records, [(lesson.id, whole_user(viewer)) for viewer, lesson in asks])
    denial = forbidden("Try the exercises first.")
    return [
        None if viewer.admin or record.revision == lesson.revision else denial
        for (viewer, lesson), record in zip(asks, found, strict=True)
    ]


CHECKS: Checks = {
    WritingRule.TOPIC_READER: given_facts(standings_of, _topic_reader, Topic),
    WritingRule.TOPIC_EDITOR: Check(_topic_editor, (Topic,)),
    WritingRule.TOPIC_STUDENT: given_facts(standings_of, _topic_student, Topic),
    WritingRule.TOPIC_MONITOR: given_facts(standings_of, _topic_monitor, Topic),
    WritingRule.LESSON_ATTEMPTED: Check(_attempted, (Lesson,), any_group=True),
}
