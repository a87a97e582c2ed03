from datetime import datetime

from strawberry import ID

from datasources.writings import counts
from datasources.writings.tables.teams import TEAMS
from datasources.writings.tables.topics import TOPICS, TopicCategory, TopicDifficulty, TopicScope
from permissions.writings.rules import WritingRule
from resolvers.writings.work import topics
from schema.kit.directives import requires
from schema.kit.fields import field, id_of, related
from schema.kit.inputs import value
from schema.kit.relay import Node, entity


class TopicFilter:
    category: TopicCategory | None = value("Only topics of this category.")
    difficulty: TopicDifficulty | None = value("Only topics of this difficulty.")
    include_inactive: bool = value("Also inactive ones that the viewer may edit.", default=False)


class _Filled:
    filled: bool = value("Whether `{date}` becomes today's date, as 2026-03-01.", default=True)


@entity(TOPICS, requires(WritingRule.TOPIC_READER))
class Topic(Node):
    """Something to write about."""

    scope: TopicScope = field("Who it is for.")
    team_id: ID | None = id_of(TEAMS, "Its team, if it is a TEAM topic.", "team_id")
    title: str = field("Its title.")
    description: str = field("What to write.")
    category: TopicCategory = field("What kind of thing it is about.")
    difficulty: TopicDifficulty = field("How much it asks.")
    keywords: list[str] = field("Words to try using.")
    example_prompts: list[str] = field("Questions that help a child start.")
    title_template: str | None = related(
        topics.title_templates, "The title that a new writing starts with.", args=_Filled
    )
    content_template: str | None = related(
        topics.content_templates, "The cleaned HTML that it starts with.", args=_Filled
    )
    usage_count: int = related(counts.topic_uses, "How many writings are on it, drafts included.")
    is_active: bool = field("If false, it is left out of lists and takes no new writings.")
    created_at: datetime = field("When it was created.")
