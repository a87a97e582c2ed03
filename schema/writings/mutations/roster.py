from strawberry import ID

from datasources.files.tables import FileKind
from datasources.writings.language.codes import pin_form
from datasources.writings.rosters import NAME_LENGTH
from datasources.writings.tables.teams import MOST_STUDENTS, STUDENTS, TEAMS
from resolvers.writings.teams import importing, pins, roster
from schema.kit.directives import Cost, per_minute
from schema.kit.fields import field, id_of, object_type
from schema.kit.inputs import line, ref, subject, text, upload, value
from schema.kit.roots import mutation
from schema.writings.access import OWNER
from schema.writings.student import Student

_NAME = "Their sign-in name. In a SIMPLE or NORMAL team, no other student's."
_PIN_SHOWN = "Their PIN. It cannot be read again."


@mutation(roster.add, OWNER)
class AddStudent:
    """Puts a student on the roster."""

    class Input:
        team_id: ID = subject(TEAMS, "The team.")
        name: str = line(_NAME, most=NAME_LENGTH)
        pin: str | None = text(
            "4 to 8 digits. A NORMAL team makes one if it is left out.", most=8, form=pin_form
        )
        same_as_id: ID | None = ref(
            STUDENTS, "The same child in another of the viewer's teams.", any_group=True
        )

    class Payload:
        student: Student | None = field("The new student.")
        pin: str | None = field(_PIN_SHOWN)


@object_type()
class StudentImportRow:
    """One row of a class list, as it was read."""

    row: int = field("Its row in the sheet, from 1.")
    name: str = field("The student's name.")
    is_new: bool = field("False if the team has this name already. Then nothing is changed.")
    pin: str | None = field(_PIN_SHOWN)
    student: Student | None = field("The new student. Null on a dry run.")


@mutation(importing.import_students, OWNER, per_minute(30), Cost(weight=1_000), stepwise=True)
class ImportStudents:
    """Adds the students of a table with a `name` column, and perhaps a `pin` column.

    If any row is wrong, nobody is added and each problem is a BAD_FILE user error.
    """

    class Input:
        team_id: ID = subject(TEAMS, "The team.")
        file_id: ID = upload("From `POST /files?kind=document`.", FileKind.DOCUMENT)
        dry_run: bool = value("Whether to only show what would happen.", default=False)

    class Payload:
        rows: list[StudentImportRow] | None = field("Every row.", Cost(items=MOST_STUDENTS))


@mutation(roster.rename, OWNER)
class RenameStudent:
    """Changes a student's sign-in name."""

    class Input:
        student_id: ID = subject(STUDENTS, "The student.")
        name: str = line(_NAME, most=NAME_LENGTH)

    class Payload:
        student: Student | None = field("The renamed student.")


@mutation(pins.reset, OWNER)
class ResetStudentPin:
    """Sets a student's PIN, lifts their lockout and signs them out."""

    class Input:
        student_id: ID = subject(STUDENTS, "The student.")
        pin: str | None = text("4 to 8 digits. Without it, one is made.", most=8, form=pin_form)

    class Payload:
        student: Student | None = field("The student.")
        pin: str | None = field(_PIN_SHOWN)


@mutation(roster.remove, OWNER)
class RemoveStudent:
    """Takes a student off the roster and signs them out. Their work is kept."""

    class Input:
        student_id: ID = subject(STUDENTS, "The student.")

    class Payload:
        student: Student | None = field("The removed student.")


@mutation(roster.restore, OWNER)
class RestoreStudent:
    """Puts a removed student back, with their work and their PIN."""

    class Input:
        student_id: ID = subject(STUDENTS, "The student.")

    class Payload:
        student: Student | None = field("The student.")


@mutation(roster.erase, OWNER)
class EraseStudent:
    """Deletes a removed student for good, with all their work in this team."""

    class Input:
        student_id: ID = subject(STUDENTS, "The student.")

    class Payload:
        erased_student_id: ID | None = id_of(STUDENTS, "Their id.", "erased_student_id")
