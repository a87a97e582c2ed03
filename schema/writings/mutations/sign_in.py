from datetime import datetime

from strawberry import ID

from datasources.writings.rosters import NAME_LENGTH
from datasources.writings.tables.teams import STUDENTS
from permissions.writings.rules import WritingRule
from resolvers.writings.progress import earning
from resolvers.writings.teams import links, sign_in
from schema.accounts.access import FULL_ACCOUNT
from schema.kit.directives import PUBLIC, RateScope, guess_limit, per_minute, requires
from schema.kit.fields import field, id_of, object_type
from schema.kit.inputs import line, subject, text
from schema.kit.roots import mutation
from schema.writings.access import OWNER, WRITER
from schema.writings.student import Student
from schema.writings.team import Team


@object_type()
class TeamSession:
    """A sign-in that opens one team, and the work made in it."""

    token: str = field("Send it as `Authorization: Bearer TOKEN`.")
    expires_at: datetime = field("When the token stops working.")


@mutation(sign_in.sign_in, PUBLIC, guess_limit(1_200), signs_in=True)
class SignInToTeam:
    """Signs a student in, or lets a new one join, as the team's security mode allows.

    Too many wrong codes from an address, or wrong PINs for a name, give RATE_LIMITED.
    """

    class Input:
        code: str = text("Spaces, hyphens, case and Unicode form are ignored.", most=100)
        name: str = line("Spaces, case and Unicode form are ignored in matching.", most=NAME_LENGTH)
        pin: str | None = text("For a NORMAL team.", most=32, least=0)

    class Payload:
        session: TeamSession | None = field("The new sign-in.")
        student: Student | None = field("Who is signed in.")
        team: Team | None = field("The team.")


@mutation(earning.check_in, WRITER)
class RecordWritingAttendance:
    """Counts today as attended. Signing in, saving and trying a lesson do so too."""

    class Payload:
        student: Student | None = field("The viewer's student.")


@mutation(links.issue_code, OWNER)
class IssueStudentLinkCode:
    """Makes a code with which one account can link itself to a student. It replaces any other."""

    class Input:
        student_id: ID = subject(STUDENTS, "The student.")

    class Payload:
        code: str | None = field("It works once, and cannot be read again.")
        expires_at: datetime | None = field("When it stops working, after 7 days.")


@mutation(links.link, FULL_ACCOUNT, per_minute(10, RateScope.CALLER, fail_closed=True))
class LinkStudent:
    """Links the viewer's account to a student, to read their work in that one team."""

    class Input:
        code: str = text("From the team's owner.", most=100)

    class Payload:
        student: Student | None = field("The student.")


@mutation(links.unlink, requires(WritingRule.STUDENT_LINK_HOLDER))
class UnlinkStudent:
    """Ends a student's link to an account, any link code, and any sign-in got through it."""

    class Input:
        student_id: ID = subject(STUDENTS, "The student.")

    class Payload:
        student_id: ID | None = id_of(STUDENTS, "Their id.", "student_id")
