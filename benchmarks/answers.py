"""Puts answers into forms that can be compared."""

import re
from datetime import datetime
from typing import Any

_LISTS = ("nodes", "edges", "entries")
_MAY_BE_NULL = ("resetsAt", "reading")


def unsealed(answer: Any, name: str = "") -> Any:
    """Without what differs between two installations: cursors, and how an address is signed.

    It refuses an answer with a part missing, which would be quick for no good reason.
    """
    if not answer and (name in _LISTS or (answer is None and name not in _MAY_BE_NULL)):
        raise RuntimeError(f"The answer has no `{name}`.")
    if isinstance(answer, dict):
        return {key: unsealed(value, key) for key, value in answer.items()}
    if isinstance(answer, list):
        return [unsealed(value, name) for value in answer]
    if isinstance(answer, str):
        if name.lower().endswith("cursor"):
            return "a cursor"
        if address := re.fullmatch(
            r"http://[^/]+(/files/[^?]+)(\?expires=\d+&signature=.+)?", answer
        ):
            return address[1]
    return answer


def plain(answer: Any) -> list[Any]:
    """An answer's values in order, with ids and times in one form, whatever the schema."""
    if isinstance(answer, dict | list):
        parts = answer.values() if isinstance(answer, dict) else answer
        return [value for part in parts for value in plain(part)]
    if isinstance(answer, str):
        if re.fullmatch(r"[A-Za-z]+_[0-9a-f]{32}|[0-9a-f-]{36}", answer):
            return [answer.replace("-", "")[-32:]]
        if re.match(r"\d{4}-\d\d-\d\dT", answer):
            return [datetime.fromisoformat(answer)]
    return [answer]
