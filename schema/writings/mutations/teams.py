from datetime import datetime

from strawberry import ID

from datasources.writings.language.codes import TeamCodeLanguage
from datasources.writings.tables.teams import TEAMS, TeamSecurityMode
from resolvers.writings.teams import codes, teams
from schema.accounts.access import FULL_ACCOUNT
from schema.kit.directives import RateScope, per_minute
from schema.kit.fields import field, id_of
from schema.kit.inputs import line, subject, value
from schema.kit.roots import mutation
from schema.writings.access import OWNER
from schema.writings.team import Team

_NAME_LENGTH = 100
_RESERVED = "A code that the viewer has reserved. Without it, a new one is made."
_LANGUAGE = "The language of a new code."
_SHARE = "Whether students read and comment on what classmates publish."
_DRAWING_CODES = per_minute(60, RateScope.CALLER)


@mutation(codes.reserve, FULL_ACCOUNT, _DRAWING_CODES)
class ReserveTeamCode:
    """Draws a free code, and holds it for the viewer for 5 minutes."""

    class Input:
        language: TeamCodeLanguage = value(_LANGUAGE, default=TeamCodeLanguage.KO)

    class Payload:
        code: str | None = field("Pass it to `createTeam` or `changeTeamCode`.")
        expires_at: datetime | None = field("When the hold ends.")


@mutation(teams.create, FULL_ACCOUNT, _DRAWING_CODES)
class CreateTeam:
    """Makes a team that the viewer owns."""

    class Input:
        name: str = line("Its name.", most=_NAME_LENGTH)
        security_mode: TeamSecurityMode = value("How students sign in.")
        code: str | None = line(_RESERVED, most=100)
        language: TeamCodeLanguage = value(_LANGUAGE, default=TeamCodeLanguage.KO)
        share_with_classmates: bool = value(_SHARE, default=False)

    class Payload:
        team: Team | None = field("The new team.")


@mutation(teams.update, OWNER)
class UpdateTeam:
    """Changes a team's settings. A field left out stays."""

    class Input:
        team_id: ID = subject(TEAMS, "The team.")
        name: str | None = line("Its name.", most=_NAME_LENGTH, clearable=False)
        security_mode: TeamSecurityMode | None = value(
            "Going to NORMAL signs every student out. Leaving OPEN needs different names.",
            clearable=False,
        )
        is_active: bool | None = value("Whether students can sign in and write.", clearable=False)
        share_with_classmates: bool | None = value(_SHARE, clearable=False)

    class Payload:
        team: Team | None = field("The team after the change.")


@mutation(teams.change_code, OWNER, _DRAWING_CODES)
class ChangeTeamCode:
    """Gives a team a new code. The old one stops working, and students stay signed in."""

    class Input:
        team_id: ID = subject(TEAMS, "The team.")
        code: str | None = line(_RESERVED, most=100)
        language: TeamCodeLanguage = value(_LANGUAGE, default=TeamCodeLanguage.KO)

    class Payload:
        team: Team | None = field("The team, with its new code.")


@mutation(teams.delete, OWNER)
class DeleteTeam:
    """Deletes a team for good, with its students and all their work."""

    class Input:
        team_id: ID = subject(TEAMS, "The team.")

    class Payload:
        deleted_team_id: ID | None = id_of(TEAMS, "Its id.", "deleted_team_id")
