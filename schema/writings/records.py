from datetime import datetime

from strawberry import ID

from datasources.writings.language.codes import TeamCodeLanguage
from datasources.writings.tables.teams import STUDENTS, TEAMS, TeamSecurityMode
from datasources.writings.tables.topics import TOPICS, TopicCategory, TopicDifficulty
from datasources.writings.tables.writings import WRITINGS
from resolvers.writings import records
from schema.kit.inputs import value
from schema.kit.records import ACCOUNT, like, old_id, past, record_kind
from schema.writings.mutations.roster import AddStudent
from schema.writings.mutations.teams import CreateTeam
from schema.writings.mutations.topics import CreateTopic
from schema.writings.mutations.writings import CreateWriting


@record_kind("team", TEAMS, records.store_teams)
class TeamRecord:
    """A team. It gets a new code."""

    owner_id: ID = old_id(ACCOUNT, "A full account.")
    name: str = like(CreateTeam)
    security_mode: TeamSecurityMode = like(CreateTeam)
    language: TeamCodeLanguage = like(CreateTeam)
    share_with_classmates: bool = like(CreateTeam)
    is_active: bool = value("Whether students can sign in.", default=True)
    created_at: datetime = past("When it was created.")


@record_kind("student", STUDENTS, records.store_students)
class StudentRecord:
    """A child in a team. Their experience is counted from their published writings."""

    team_id: ID = old_id("team", "The team.")
    name: str = like(AddStudent)
    pin: str | None = like(AddStudent, description="4 to 8 digits. Else the owner must reset it.")
    created_at: datetime = past("When they joined.")
    removed_at: datetime | None = past("When they were taken off the roster.")


@record_kind("topic", TOPICS, records.store_topics)
class TopicRecord:
    """A team's topic."""

    team_id: ID = old_id("team", "The team.")
    title: str = like(CreateTopic)
    description: str = like(CreateTopic)
    category: TopicCategory = like(CreateTopic)
    difficulty: TopicDifficulty = like(CreateTopic)
    keywords: list[str] | None = like(CreateTopic)
    example_prompts: list[str] | None = like(CreateTopic)
    title_template: str | None = like(CreateTopic)
    content_template: str | None = like(CreateTopic)
    is_active: bool = value("Whether new writings can use it.", default=True)
    created_at: datetime = past("When it was created.")


@record_kind("writing", WRITINGS, records.store_writings)
class WritingRecord:
    """A student's writing. It is not analysed until its text is next changed."""

    student_id: ID = old_id("student", "Its author.")
    topic_id: ID | None = old_id("topic", "A topic of the student's team.")
    title: str | None = like(CreateWriting)
    content: str = like(CreateWriting)
    created_at: datetime = past("When it was begun.")
    updated_at: datetime | None = past("When it was last saved. `createdAt` unless given.")
    published_at: datetime | None = past("When it was handed in. Without it, it is a draft.")
