from strawberry import ID

from core.languages import LANGUAGE
from core.reasons import listed
from datasources.cohorts.rosters import ParticipantRole
from datasources.cohorts.tables import COHORTS
from datasources.files.tables import FileKind
from datasources.sheets.problems import Problem
from datasources.sheets.table import MOST_ROWS
from resolvers.cohorts import roster
from resolvers.cohorts.roster import RosterChange
from schema.cohorts.access import ADMIN
from schema.kit.directives import Cost, per_minute
from schema.kit.fields import field, object_type
from schema.kit.inputs import subject, upload, value
from schema.kit.roots import MessageParam, mutation


@object_type()
class RosterImportRow:
    """One person of a roster, as they were read."""

    row: int = field("Their row in the sheet, from 1.")
    name: str = field("Their name.")
    phone: str = field("Their phone in E.164.")
    role: ParticipantRole = field("Their role.")
    previous_role: ParticipantRole | None = field("The role they had, if they had a seat.")
    change: RosterChange = field("What the row does.")


def _said(warning: Problem) -> str:
    return LANGUAGE.get().say(warning.message)


@object_type()
class ImportWarning:
    """Something in a file that did not stop its import."""

    reason: str = field("A stable name, as an error has.", get=lambda one: one.message.name)
    params: list[MessageParam] = field(
        "Its values, with `row` and `column`.", get=lambda one: listed(one.message.params)
    )
    message: str = field("The same for people.", get=_said)


@object_type()
class RosterImportReport:
    """What an import did, or on a dry run would do."""

    dry_run: bool = field("Whether nothing was stored.")
    added_count: int = field("How many are new.", get=lambda one: one.count(RosterChange.ADDED))
    updated_count: int = field(
        "How many get another name or role.", get=lambda one: one.count(RosterChange.UPDATED)
    )
    unchanged_count: int = field(
        "How many stay as they are.", get=lambda one: one.count(RosterChange.UNCHANGED)
    )
    rows: list[RosterImportRow] = field("Each person once.", Cost(items=MOST_ROWS))
    warnings: list[str] = field(
        "Unknown role words, repeated rows, lost roles and reset claims, each with its row.",
        get=lambda one: list(map(_said, one.warnings)),
    )
    warning_details: list[ImportWarning] = field(
        "The same, with reasons and params.", Cost(items=MOST_ROWS), get=lambda one: one.warnings
    )


@mutation(roster.import_roster, ADMIN, per_minute(30), Cost(weight=1_000), stepwise=True)
class ImportRoster:
    """Adds the people of a table, and gives known phones its names and roles. It removes nobody.

    If any row is wrong, nothing changes and each problem is a BAD_FILE user error.
    """

    class Input:
        cohort_id: ID = subject(COHORTS, "The cohort.")
        file_id: ID = upload("From `POST /files?kind=document`.", FileKind.DOCUMENT)
        dry_run: bool = value("Whether to only show what would happen.", default=False)

    class Payload:
        report: RosterImportReport | None = field("What was read and changed.")
