"""The topics, lessons and stickers that every installation starts with.

Admins may edit them afterwards, so a change to these files reaches new installations only.
"""

import tomllib
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from importlib.resources import files
from typing import Any
from uuid import NAMESPACE_OID, UUID, uuid5

Values = dict[str, Any]


def starter_id(key: str) -> UUID:
    """The same on every installation."""
    return uuid5(NAMESPACE_OID, f"moim starter {key}")


def _read(name: str) -> Iterator[tuple[str, Values]]:
    source = files(__name__).joinpath(f"{name}.toml").read_text(encoding="utf-8")
    for index, (key, values) in enumerate(tomllib.loads(source).items()):
        # Lists are ordered by age, so each gets its own moment.
        made = datetime(2026, 1, 1, tzinfo=UTC) + timedelta(seconds=index)
        yield key, {"id": starter_id(key), "is_active": True, "created_at": made, **values}


def topics() -> list[Values]:
    common = {"home_id": UUID(int=0), "scope": "SYSTEM"}
    templates = dict.fromkeys(("title_template", "content_template"))
    return [common | templates | values for _, values in _read("topics")]


def lessons() -> list[Values]:
    rows = [values for _, values in _read("lessons")]
    for position, row in enumerate(rows):
        row["required_ids"] = list(map(starter_id, row.pop("requires", ())))
        row["reward_sticker_ids"] = list(map(starter_id, row.pop("reward_stickers", ())))
        row |= {"position": position, "revision": 1}
    return rows


def stickers() -> list[Values]:
    rows = []
    for key, values in _read("stickers"):
        lesson = values.pop("lesson", None)
        lesson_id = starter_id(lesson) if lesson else None
        rows.append({"picture": key, "threshold": None, "lesson_id": lesson_id, **values})
    return rows
