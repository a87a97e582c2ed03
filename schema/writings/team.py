from datetime import datetime

from strawberry import ID

from datasources.writings import listings
from datasources.writings.tables.teams import LOG, STUDENTS, TEAMS, TeamAction, TeamSecurityMode
from permissions.writings.rules import WritingRule
from resolvers import streams
from resolvers.writings.analysis import patterns
from resolvers.writings.teams import teams
from schema.kit.directives import requires
from schema.kit.fields import field, id_of, object_type, related
from schema.kit.inputs import value
from schema.kit.keys import CALLER, Argument, Constant
from schema.kit.relay import Connection, Node, entity, paged
from schema.writings.access import OWNER
from schema.writings.patterns import PATTERN_COST, WritingPatterns
from schema.writings.student import Student
from schema.writings.topic import Topic, TopicFilter
from schema.writings.writing import OnTopic, Writing


@object_type()
class TeamLogEntry:
    """One act of a team's owner."""

    action: TeamAction = field("What they did.")
    student_id: ID | None = id_of(STUDENTS, "The student it was about, if any.", "target_id")
    created_at: datetime = field("When.")


class _Removed:
    removed: bool = value("Whether to list those who were removed instead.", default=False)


@entity(TEAMS, requires(WritingRule.TEAM_MEMBER))
class Team(Node):
    """A class, with one owner."""

    name: str = field("The team's name.")
    security_mode: TeamSecurityMode = field("How students sign in.")
    require_pin: bool = field("Whether signing in takes a PIN. True for NORMAL.")
    allow_anonymous_join: bool = field("Whether a new name can join. False for NORMAL.")
    is_active: bool = field("If false, students cannot sign in, write or read classmates' work.")
    share_with_classmates: bool = field(
        "Whether students read and comment on what classmates publish on the team's topics."
    )
    created_at: datetime = field("When it was created.")
    viewer_is_owner: bool = related(teams.are_own, "Whether the viewer owns it.")
    topics: Connection[Topic] = paged(
        listings.TOPICS_OF_TEAM,
        "Newest first.",
        args=TopicFilter,
        by=("id", "id", "owner_id", CALLER),
    )
    writings: Connection[Writing] = paged(
        listings.WRITINGS_OF_TEAM,
        "What was published on its topics and the viewer may read, last published first.",
        args=OnTopic,
        by=("id", Argument("topic")),
    )
    code: str | None = field("The three words that students sign in with.", OWNER)
    students: Connection[Student] | None = paged(
        listings.STUDENTS_OF_TEAM, "By name.", OWNER, args=_Removed, by=("id", "id")
    )
    patterns: WritingPatterns | None = related(
        patterns.of_teams, "Over what was published on its topics.", OWNER, PATTERN_COST
    )
    log: Connection[TeamLogEntry] | None = paged(
        LOG.listing, "Newest first.", OWNER, by=("id", Constant(None))
    )
    event_cursor: str | None = related(
        streams.cursors_of_owners,
        "Pass it to `teamEvents` as `after` to get all that follows this result.",
        OWNER,
    )
