"""The directives that many fields of this area share."""

from permissions.writings.rules import WritingRule
from schema.kit.directives import requires

WRITER = requires(WritingRule.WRITER)
OWNER = requires(WritingRule.TEAM_OWNER)
SELF = requires(WritingRule.STUDENT_SELF)
SELF_OR_OWNER = requires(WritingRule.STUDENT_SELF_OR_OWNER)
AUTHOR = requires(WritingRule.WRITING_AUTHOR)
PART_READER = requires(WritingRule.WRITING_PART_READER)
TOPIC_STUDENT = requires(WritingRule.TOPIC_STUDENT)
