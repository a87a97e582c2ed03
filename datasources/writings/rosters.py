"""Reads a class list from a table."""

from typing import NamedTuple

from core.errors import Reason, UserError
from datasources.sheets.cells import line
from datasources.sheets.problems import BadFile, Problem, quoted
from datasources.sheets.table import Column, read_table
from datasources.writings.language.codes import name_key, pin_form

NAME_LENGTH = 50
_COLUMNS = (
    Column(
        "name",
        ("이름", "성명", "학생", "학생 이름", "학생명", "student", "student name", "名前", "氏名"),
        required=True,
    ),
    Column("pin", ("비밀번호", "핀", "핀 번호", "암호", "暗証番号")),
)


class Listed(NamedTuple):
    row: int
    name: str
    pin: str | None


def read_roster(data: bytes) -> list[Listed]:
    listed: list[Listed] = []
    problems: list[Problem] = []
    rows: dict[str, int] = {}
    for row, cells in read_table(data, _COLUMNS):
        try:
            name = line(" ".join(cells["name"].split()), most=NAME_LENGTH, required=True)
        except UserError as error:
            problems.append(Problem(error.message, row, "name"))
            continue
        if (first := rows.setdefault(name_key(name), row)) != row:
            cause = Reason(
                "DUPLICATE_NAME_IN_FILE",
                "{value} is also in row {otherRow}. Tell the two apart, as with A and B.",
                value=quoted(name),
                otherRow=first,
            )
            problems.append(Problem(cause, row, "name"))
        if cells["pin"] and (wrong := pin_form(cells["pin"])):
            cause = wrong.within(
                "{message} A spreadsheet drops a leading 0 unless the column is text."
            )
            problems.append(Problem(cause, row, "pin"))
        listed.append(Listed(row, name, cells["pin"] or None))
    if problems:
        raise BadFile(*problems)
    if not listed:
        raise BadFile(Reason("FILE_HAS_NO_ROWS", "The table has no students."))
    return listed
