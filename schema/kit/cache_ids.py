"""Ids for objects that are no entities, so that a client's cache can merge two reads of one.

Without an id, Apollo's default cache replaces `viewer { email }` with `viewer { role }`, and the
first query must run again.
"""

from collections.abc import Callable
from hashlib import blake2b
from typing import Any

import orjson

CacheKey = Callable[[Any], Any]
"""From an object's source to what tells it from every other object of its type."""


def by_id(source: Any) -> Any:
    """For a source that is a row, or has the id of its owner."""
    return source.id


def by_value(source: Any) -> Any:
    """For figures that do not know their owner. Those that are equal may share an entry."""
    return source


def cache_id_getter(type_name: str, key: CacheKey) -> Callable[[Any], str]:
    def of_row(source: Any) -> str:
        return _cache_id(type_name, source.id)  # Named here, so that only this column is read.

    def of_any(source: Any) -> str:
        return _cache_id(type_name, key(source))

    return of_row if key is by_id else of_any


def _cache_id(type_name: str, key: Any) -> str:
    """A digest, because a key may be long, or an id that the viewer is not shown."""
    text = orjson.dumps(key, _plain, orjson.OPT_SORT_KEYS | orjson.OPT_NON_STR_KEYS)
    return f"{type_name}:{blake2b(text, digest_size=12).hexdigest()}"


def _plain(value: Any) -> Any:
    if hasattr(value, "keys"):
        return dict(value)
    return list(value) if isinstance(value, tuple) else str(value)
