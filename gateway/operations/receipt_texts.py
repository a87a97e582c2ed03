"""Keeps the reasons in a stored result, so that a retry gets its messages in its own language."""

from collections.abc import Iterator
from typing import Any

from core.languages import Language
from core.reasons import Reason


def with_reasons(result: Any) -> list[Any]:
    """The data and the errors, and then where each message stands in them."""
    data, errors = result
    return [data, errors, list(_reasons([data, errors], ()))]


def in_language(stored: list[Any], language: Language) -> list[Any]:
    """The data and the errors. Release 0.1.0 kept no reasons, so its messages stay English."""
    data, errors, *rest = stored
    result = [data, errors]
    for (*path, last), reason in rest[0] if rest else ():
        holder: Any = result
        for key in path:
            holder = holder[key]
        holder[last] = language.say(Reason.restored(reason))
    for extensions in (error["extensions"] for error in errors):
        extensions.setdefault("reason", extensions["code"])
        extensions.setdefault("params", {})
    return result


def _reasons(holder: Any, path: tuple[str | int, ...]) -> Iterator[Any]:
    for key, value in holder.items() if isinstance(holder, dict) else enumerate(holder):
        if isinstance(value, Reason):
            yield (*path, key), value.stored()
        elif isinstance(value, dict | list):
            yield from _reasons(value, (*path, key))
