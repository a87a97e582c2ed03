"""Reads what `firebase auth:export` writes, as JSON or CSV. Passwords and claims stay unread."""

import csv
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from core.errors import SetupError
from core.text import fit_line
from datasources.accounts.tables import NAME_LENGTH
from datasources.imports.id_map import ACCOUNT
from datasources.imports.json_lines import Entry
from datasources.sheets.encodings import decode
from datasources.sheets.problems import BadFile

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_UID = re.compile(r"[^\x00-\x1f\ud800-\udfff]{1,128}")
_DRAWN_UID = re.compile("[A-Za-z0-9]{28}")
_MILLISECONDS = re.compile("[0-9]{12,13}")
_WAYS_IN = ("email", "phoneNumber", "passwordHash", "providerUserInfo")
_USERS = re.compile(r'\s*(\{\s*"users"\s*:\s*)?\[\s*')
_AFTER_A_USER = re.compile(r"\s*(,\s*|(?=\]))")
_FLAGS = {"true": True, "false": False, "": False}
_NAME, _PROVIDER_IDS, _CREATED = 5, slice(7, 20, 4), 23


def read_accounts(path: Path) -> Iterator[Entry]:
    text = _text_of(path)
    users = _in_json(text, path) if text.lstrip()[0] in "{[" else _in_csv(text, path)
    for line, user in users:
        try:
            yield Entry(str(path), line, _record(_from_row(user) if type(user) is _Row else user))
        except ValueError as error:
            yield Entry(str(path), line, None, str(error))


class _Row(str):
    """A line of the CSV."""


def _text_of(path: Path) -> str:
    try:
        data = path.read_bytes()
        # Firebase writes UTF-8, and one odd character in a name must not refuse the whole file.
        with suppress(UnicodeDecodeError):
            if b"\x00" not in data and (text := data.decode().replace("\ufeff", "")).strip():
                return re.sub("\r\n?", "\n", text).removesuffix("\x1a") or decode(data)
        return re.sub("\r\n?", "\n", decode(data))
    except OSError as error:
        raise SetupError(f"cannot read {path}: {error.strerror}") from error
    except BadFile as error:
        raise SetupError(f"cannot read {path}: {error}") from error


def _in_json(text: str, path: Path) -> Iterator[tuple[int, Any]]:
    """One user at a time, to know the line of each."""
    if not (start := _USERS.match(text)):
        raise SetupError(f'{path} is not from `firebase auth:export`, which starts {{"users": [')
    decoder, at, line, counted = json.JSONDecoder(), start.end(), 1, 0
    try:
        while not text.startswith("]", at):
            line, counted = line + text.count("\n", counted, at), at
            user, at = decoder.raw_decode(text, at)
            yield line, user
            if not (gap := _AFTER_A_USER.match(text, at)):
                raise json.JSONDecodeError("Expecting ',' or ']'", text, at)
            at = gap.end()
        if "".join(text[at:].split()) != ("]}" if start[1] else "]"):
            raise json.JSONDecodeError("Expecting the end of the export", text, at)
    except (ValueError, RecursionError) as error:
        raise SetupError(f"{path} is cut off or is not JSON: {error}") from None


def _in_csv(text: str, path: Path) -> Iterator[tuple[int, _Row]]:
    """Line by line: Firebase does not escape quotes, so one in a name would swallow later rows."""
    lines = text.split("\n")
    if all(line.count(",") < _CREATED for line in lines):
        raise SetupError(
            f"{path} is not as `firebase auth:export` writes it:"
            " JSON, or rows of 26 or more columns with commas between them"
        )
    for number, line in enumerate(lines, 1):
        is_header = number == 1 and re.match('(?i)"?(uid|localId)"?,', line)
        if line.replace(",", "").strip() and not is_header:
            yield number, _Row(line)


def _from_row(line: str) -> dict[str, Any]:
    plain = [cell.strip() for cell in line.split(",")]
    try:
        cells = [cell.strip() for cell in next(csv.reader([line], skipinitialspace=True))]
    except csv.Error:
        cells = plain
    if not _time_columns(cells):
        cells = plain
    if len(found := _time_columns(cells)) != 1:
        raise ValueError(
            "Columns 24 to 27 must be the creation and last sign-in times in milliseconds, the"
            " phone, and whether it is disabled. Export as JSON, and save it with no spreadsheet."
        )
    created, _, phone, disabled = [*cells[found[0] :], "", "", ""][:4]
    # Firebase quotes only a name that holds a comma. Other quotes are part of the name.
    unquoted = "," not in cells[_NAME] and not re.fullmatch('".*"', plain[_NAME])
    return {
        "localId": cells[0],
        "email": cells[1],
        "emailVerified": _FLAGS.get(cells[2].lower(), cells[2]),
        "passwordHash": cells[3],
        "displayName": plain[_NAME] if unquoted else cells[_NAME],
        "providerUserInfo": any(cells[_PROVIDER_IDS]),
        "createdAt": created,
        "phoneNumber": phone,
        "disabled": _FLAGS.get(disabled.lower(), disabled),
    }


def _time_columns(cells: list[str]) -> list[int]:
    """Where the creation time could be. A comma in a photo's address moves it to the right."""
    padded = [*cells, ""]
    return [
        at
        for at in range(_CREATED, len(cells))
        if _MILLISECONDS.fullmatch(cells[at])
        and re.fullmatch("[0-9]*", padded[at + 1])
        and not any(_MILLISECONDS.fullmatch(one) for one in cells[max(at - 2, _CREATED) : at])
    ]


def _record(user: Any) -> dict[str, Any]:
    if type(user) is not dict:
        raise ValueError("Each user must be a JSON object.")
    uid, name, phone = user.get("localId"), user.get("displayName"), user.get("phoneNumber")
    if type(uid) is not str or not _UID.fullmatch(uid):
        raise ValueError("localId: Use the user's uid, as text of 1 to 128 characters.")
    if phone and not str(phone).startswith("+"):
        raise ValueError("phoneNumber: This must start with +, which a spreadsheet drops.")
    if not _MILLISECONDS.fullmatch(created := str(user.get("createdAt"))):
        raise ValueError("createdAt: Use milliseconds since 1970, such as 1700000000000.")
    return {
        "record": ACCOUNT,
        "id": uid,
        "subject": uid,
        "displayName": fit_line(name, NAME_LENGTH) if type(name) is str else name,
        "email": user.get("email") or None,
        "emailVerified": user.get("emailVerified"),
        "phoneNumber": phone or None,
        "createdAt": (_EPOCH + timedelta(milliseconds=int(created))).isoformat(),
        "disabled": user.get("disabled"),
        # The export has no such mark, but Firebase draws the uid of every anonymous user.
        "anonymous": bool(_DRAWN_UID.fullmatch(uid)) and not any(map(user.get, _WAYS_IN)),
    }
