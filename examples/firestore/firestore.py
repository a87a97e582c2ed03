"""Reads the two common JSON exports of Firestore as plain documents."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Any

_NESTED = ("__collections__", "subCollection")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def documents(export: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each document's path, such as `guides/g1/places/p1`, with its fields."""
    return _within("", export.get("__collections__", export))


def _within(parent: str, collections: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    for name, collection in collections.items():
        for key, document in collection.items():
            # `subCollection` names a collection by its whole path.
            path = f"{parent}{name.rpartition('/')[2]}/{key}"
            fields = {name: _plain(one) for name, one in document.items() if name not in _NESTED}
            if fields:  # A deleted document stays, empty, while it has collections.
                yield path, fields
            for nested in _NESTED:
                yield from _within(f"{path}/", document.get(nested) or {})


def _plain(value: Any) -> Any:
    """A timestamp becomes RFC 3339, a point `lat` and `lng`, and a reference its path."""
    match value:
        case {"__datatype__": _, "value": inner}:
            return _plain(inner)
        case {"_seconds": seconds, "_nanoseconds": nanoseconds}:
            moment = _EPOCH + timedelta(seconds=seconds, microseconds=nanoseconds // 1_000)
            return moment.isoformat()
        case {"_latitude": lat, "_longitude": lng}:
            return {"lat": lat, "lng": lng}
        case {"_path": {"segments": segments}}:
            return "/".join(segments)
        case dict():
            return {name: _plain(one) for name, one in value.items()}
        case list():
            return [_plain(one) for one in value]
    return value
