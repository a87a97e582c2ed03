"""What `moim doctor` reports."""

from typing import Literal, NamedTuple


class Finding(NamedTuple):
    level: Literal["ok", "warn", "fail"]
    subject: str
    fact: str
    advice: str = ""
