"""Global ids: a type's name and a random UUID, so that no id can be guessed or counted."""

import re
from typing import Any
from uuid import UUID

from core.errors import Reason, bad_input

_GLOBAL_ID = re.compile(r"([A-Za-z]{1,64})_([0-9a-f]{32})")


def global_id(type_name: str, key: UUID) -> str:
    return f"{type_name}_{key.hex}"


def id_of_row(row: Any) -> str:
    return f"{type(row).__name__}_{row.id.hex}"


def split_id(value: str) -> tuple[str, UUID]:
    match = _GLOBAL_ID.fullmatch(value)
    if match is None:
        raise bad_input(Reason("MALFORMED_ID", "This is not a Moim id."))
    return match[1], UUID(match[2])


def key_of(type_name: str, value: str) -> UUID:
    found, key = split_id(value)
    if found != type_name:
        raise bad_input(
            Reason(
                "WRONG_ID_TYPE",
                "Expected the id of a {expected}, not of a {found}.",
                expected=type_name,
                found=found,
            )
        )
    return key
