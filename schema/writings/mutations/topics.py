import strawberry
from strawberry import ID

from datasources.writings.language.html import CONTENT_LENGTH
from datasources.writings.tables.teams import TEAMS
from datasources.writings.tables.topics import TOPICS, TopicCategory, TopicDifficulty
from permissions.writings.rules import WritingRule
from resolvers.writings.work import topics
from schema.accounts.access import ADMIN
from schema.kit.directives import RateScope, per_minute, requires
from schema.kit.fields import field, id_of
from schema.kit.inputs import line, many, ref, subject, text, value
from schema.kit.roots import mutation
from schema.writings.access import WRITER
from schema.writings.topic import Topic

_EDITOR = requires(WritingRule.TOPIC_EDITOR)
_TITLE_LENGTH = 100
_DESCRIPTION_LENGTH = 2_000


@strawberry.input
class _Extras:
    keywords: list[str] | None = many(line("Words to try using.", most=50), most=20)
    example_prompts: list[str] | None = many(line("Questions to start from.", most=300), most=20)
    title_template: str | None = line("A new writing's title. It may hold `{date}`.", most=100)
    content_template: str | None = text(
        "A new writing's HTML. It may hold `{date}`.", most=CONTENT_LENGTH // 10
    )


@strawberry.input
class _NewTopic(_Extras):
    title: str = line("Its title.", most=_TITLE_LENGTH)
    description: str = text("What to write.", most=_DESCRIPTION_LENGTH, least=0)
    category: TopicCategory = value("What kind of thing it is about.")
    difficulty: TopicDifficulty = value("How much it asks.")


@mutation(topics.create, WRITER, per_minute(120, RateScope.CALLER))
class CreateTopic:
    """Makes a TEAM topic for a team that the viewer owns, or else a PERSONAL one."""

    class Input(_NewTopic):
        team_id: ID | None = ref(TEAMS, "The team. Only its owner may name it.")

    class Payload:
        topic: Topic | None = field("The new topic.")


@mutation(topics.create_for_all, ADMIN)
class CreateSystemTopic:
    """Makes a writing topic for everyone."""

    class Input(_NewTopic):
        pass

    class Payload:
        topic: Topic | None = field("The new topic.")


@mutation(topics.update, _EDITOR)
class UpdateTopic:
    """Changes a writing topic. A field left out stays."""

    class Input(_Extras):
        topic_id: ID = subject(TOPICS, "The topic.")
        title: str | None = line("Its title.", most=_TITLE_LENGTH, clearable=False)
        description: str | None = text(
            "What to write.", most=_DESCRIPTION_LENGTH, least=0, clearable=False
        )
        category: TopicCategory | None = value("What it is about.", clearable=False)
        difficulty: TopicDifficulty | None = value("How much it asks.", clearable=False)
        is_active: bool | None = value("Whether it takes new writings.", clearable=False)

    class Payload:
        topic: Topic | None = field("The topic after the change.")


@mutation(topics.delete, _EDITOR)
class DeleteTopic:
    """Deletes a writing topic that no writing is on."""

    class Input:
        topic_id: ID = subject(TOPICS, "The topic.")

    class Payload:
        deleted_topic_id: ID | None = id_of(TOPICS, "Its id.", "deleted_topic_id")
