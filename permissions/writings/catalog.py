"""Who sees and edits topics, and who sees a lesson's answers."""

from collections.abc import Sequence

from core.errors import Reason, forbidden, not_found
from datasources.conditions import all_of, any_of, not_
from datasources.policies import Clause, allow, need
from datasources.reads import Reads
from datasources.writings.learning import records
from datasources.writings.tables.learning import Lesson
from datasources.writings.tables.topics import Topic, TopicScope
from permissions.row_rules import VIEWER, row_rule
from permissions.rule import Ask, Check, Checks, Verdict
from permissions.writings.rules import WritingRule
from permissions.writings.teams import (
    ACTING_STUDENT,
    IS_MEMBER,
    ME,
    NOT_THE_OWNER,
    is_self,
    whole_user,
)


def _topic_reader(topic: Topic) -> list[Clause]:
    of_own_team = all_of(topic.scope == TopicScope.TEAM, IS_MEMBER)
    return [
        allow(topic.scope == TopicScope.SYSTEM),
        need(any_of(of_own_team, is_self(topic)), not_found()),
    ]


def _topic_editor(topic: Topic) -> list[Clause]:
    system, team = topic.scope == TopicScope.SYSTEM, topic.scope == TopicScope.TEAM
    return [
        allow(all_of(system, VIEWER.admin)),
        need(
            not_(system),
            forbidden(Reason("ADMIN_ONLY", "Only an admin may change a system topic.")),
        ),
        allow(all_of(team, ME.owner)),
        need(not_(team), NOT_THE_OWNER),
        need(is_self(topic), not_found()),
        *ACTING_STUDENT,
    ]


def _topic_student(topic: Topic) -> list[Clause]:
    denial = forbidden(Reason("TOPIC_NOT_MONITORED", "Only a team topic is monitored."))
    return [need(topic.scope == TopicScope.TEAM, denial), *ACTING_STUDENT]


def _topic_monitor(topic: Topic) -> list[Clause]:
    return [allow(all_of(topic.scope == TopicScope.TEAM, ME.owner)), *_topic_student(topic)]


async def _attempted(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
    found = await reads.many(records, [(lesson.id, whole_user(viewer)) for viewer, lesson in asks])
    denial = forbidden(Reason("ATTEMPT_REQUIRED", "Try the exercises first."))
    return [
        None if viewer.admin or record.revision == lesson.revision else denial
        for (viewer, lesson), record in zip(asks, found, strict=True)
    ]


CHECKS: Checks = {
    WritingRule.TOPIC_READER: row_rule(_topic_reader, Topic),
    WritingRule.TOPIC_EDITOR: row_rule(_topic_editor, Topic),
    WritingRule.TOPIC_STUDENT: row_rule(_topic_student, Topic),
    WritingRule.TOPIC_MONITOR: row_rule(_topic_monitor, Topic),
    # A lesson is in no team, and a student's attempts at it count.
    WritingRule.LESSON_ATTEMPTED: Check(_attempted, (Lesson,), any_group=True),
}
