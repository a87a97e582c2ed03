"""Prints a place guide's Firestore export as lines for `moim import data`.

A field that a document lacks is printed as null, so that the import names what is required.
"""

import json
import sys
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

from firestore import documents

Fields = dict[str, Any]
TIERS = {5: "S", 4: "A", 3: "B", 2: "C", 1: "F"}


def guide(path: str, old: Fields) -> Fields:
    return {
        "record": "guide",
        "ownerId": uid(old.get("owner")),
        "ownerNickname": old.get("ownerName"),
        "name": old.get("title"),
        "createdAt": old.get("createdAt"),
    }


def member(path: str, old: Fields) -> Fields:
    return {
        "record": "guideMember",
        "guideId": parent(path),
        "userId": uid(path),
        "nickname": old.get("nickname"),
        "joinedAt": old.get("joinedAt"),
        "leftAt": old.get("leftAt"),
    }


def place(path: str, old: Fields) -> Fields:
    return {
        "record": "place",
        "guideId": parent(path),
        "addedById": uid(old.get("addedBy")),
        "name": old.get("name"),
        "address": old.get("address"),
        **(old.get("location") or {}),
        "createdAt": old.get("createdAt"),
    }


def review(path: str, old: Fields) -> Fields:
    return {
        "record": "review",
        "placeId": parent(path),
        "authorId": uid(old.get("author")),
        "tier": TIERS.get(old.get("stars", 0)),
        "body": old.get("text"),
        "createdAt": old.get("createdAt"),
    }


CONVERTERS: dict[str, Callable[[str, Fields], Fields]] = {
    "guides": guide,
    "guides/members": member,
    "guides/places": place,
    "guides/places/reviews": review,
}


def parent(path: str) -> str:
    return path.rsplit("/", 2)[0]


def uid(reference: str | None) -> str | None:
    return reference and reference.rpartition("/")[2]


def main(file: str) -> None:
    skipped: Counter[str] = Counter()
    for path, fields in documents(json.loads(Path(file).read_bytes())):
        collection = "/".join(path.split("/")[::2])
        if convert := CONVERTERS.get(collection):
            # A document's own id is unique only within its collection, so its path is the old id.
            print(json.dumps({"id": path, **convert(path, fields)}))
        else:
            skipped[collection] += 1
    for collection, count in skipped.items():
        print(f"Left out {count:,} of {collection}, which has no converter.", file=sys.stderr)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Usage: python convert.py EXPORT.json > records.jsonl")
    try:
        main(sys.argv[1])
    except (OSError, ValueError) as error:
        sys.exit(f"Cannot read {sys.argv[1]}: {error}")
