"""Reads a cohort's roster. Needs no server."""

import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from core.choice import Choice
from core.errors import Reason
from datasources.cohorts.phones import e164
from datasources.sheets import cells
from datasources.sheets.problems import BadFile, Problem, quoted
from datasources.sheets.table import Column, read_table

NAME_LENGTH = 50


class ParticipantRole(Choice):
    """A person's place in a cohort."""

    PARTICIPANT = "PARTICIPANT", "A regular participant."
    ADMIN = "ADMIN", "Manages participants, notices and matches. Left out of statistics."
    GHOST = "GHOST", "A tester with a participant's rights. Left out of statistics and matches."


COLUMNS = (
    Column("name", ("full name", "이름", "성명"), True),
    Column(
        "phone", ("phone number", "mobile", "전화번호", "연락처", "휴대폰", "휴대폰 번호"), True
    ),
    Column("role", ("역할",)),
)
_ROLES = {
    "admin": ParticipantRole.ADMIN,
    "administrator": ParticipantRole.ADMIN,
    "ghost": ParticipantRole.GHOST,
    "tester": ParticipantRole.GHOST,
    **dict.fromkeys(("", "participant", "참가자", "참여자"), ParticipantRole.PARTICIPANT),
}


@dataclass(frozen=True)
class RosterRow:
    row: int
    name: str
    phone: str
    role: ParticipantRole

    @property
    def values(self) -> dict[str, str]:
        return {"name": self.name, "phone": self.phone, "role": self.role}


@dataclass(frozen=True)
class Roster:
    people: list[RosterRow]
    """Each phone once."""
    warnings: list[Problem]


def _phone(cell: str) -> str:
    if not cell:
        raise cells.invalid(Reason("BLANK", "This cannot be blank."))
    return e164(cell)


_READERS: dict[str, Callable[[str], str]] = {
    "name": partial(cells.line, most=NAME_LENGTH, required=True),
    "phone": _phone,
}


def read_roster(data: bytes) -> Roster:
    """Raises BadFile with every row's problems."""
    records = read_table(data, COLUMNS)
    if not records:
        raise BadFile(Reason("FILE_HAS_NO_ROWS", "The file holds no people."))
    people: dict[str, RosterRow] = {}
    problems: list[Problem] = []
    warnings: list[Problem] = []
    for record in records:
        row, given = record
        values = cells.read_all(record, _READERS, problems)
        word = "".join(unicodedata.normalize("NFKC", given["role"]).casefold().split())
        if word not in _ROLES:
            cause = Reason(
                "ROSTER_UNKNOWN_ROLE",
                "{value} is not a known role, so this is a participant.",
                value=quoted(given["role"]),
            )
            warnings.append(Problem(cause, row, "role"))
        if values is None:
            continue
        role = _ROLES.get(word, ParticipantRole.PARTICIPANT)
        person = RosterRow(row, values["name"], values["phone"], role)
        twin = people.setdefault(person.phone, person)
        if twin.values != person.values:
            cause = Reason(
                "ROSTER_CONFLICTING_PHONE",
                "Duplicate phone: row {otherRow} has it with another name or role. Keep one.",
                otherRow=twin.row,
            )
            problems.append(Problem(cause, row, "phone"))
        elif twin is not person:
            warnings.append(
                Problem(
                    Reason(
                        "ROSTER_DUPLICATE_ROW",
                        "Duplicate of row {otherRow}. It counts once.",
                        otherRow=twin.row,
                    ),
                    row,
                    "phone",
                )
            )
    if problems:
        raise BadFile(*problems)
    return Roster(list(people.values()), warnings)
