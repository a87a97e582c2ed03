"""Finds the item that each entry of an import is about, so that keys and cards stay with it."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain, count
from typing import Any
from uuid import uuid4

from core.errors import Reason
from core.reasons import as_reason, phrase
from datasources.sheets.problems import BadFile, Problem, quoted
from datasources.study.catalogue.tables import StudyItem
from datasources.study.words.entry import Entry, StudyItemKind
from datasources.study.words.japanese import folded, spellings


class Catalogue:
    def __init__(self, items: Sequence[StudyItem]) -> None:
        self._by_key = {item.key: item for item in items}
        self._keys = set(self._by_key)
        self._sizes = Counter((item.level, item.kind) for item in items)
        self._by_text: dict[tuple[StudyItemKind, str], list[StudyItem]] = defaultdict(list)
        for item in items:
            for text in {item.text, *spellings(item.text)}:
                self._by_text[item.kind, text].append(item)

    def match_data_set(self, entries: Sequence[Entry]) -> list[StudyItem | None]:
        """It lists some words twice, so each item goes to one entry: first to one of its level."""
        found: list[StudyItem | None] = [None] * len(entries)
        taken: set[str] = set()
        for any_level in (False, True):
            for index, entry in enumerate(entries):
                for item in () if found[index] else self._candidates(entry):
                    fits = item.text == entry.text and (any_level or item.level is entry.level)
                    if fits and item.key not in taken:
                        found[index] = item
                        taken.add(item.key)
                        break
        return found

    def match_list(self, entries: Sequence[Entry]) -> list[StudyItem | None]:
        found: list[StudyItem | None] = []
        problems = []
        for entry in entries:
            if entry.key:
                named = self._by_key.get(entry.key)
                items = [named] if named in self._by_text[entry.kind, entry.text] else []
                if not items:
                    cause = Reason(
                        "WRONG_ITEM_KEY",
                        "{key} is not the key of {word}.",
                        key=quoted(entry.key),
                        word=quoted(entry.text),
                    )
                    problems.append(Problem(cause, entry.row, "key"))
            else:
                items = self._candidates(entry)
                items = [item for item in items if item.level is entry.level] or items
                items = [item for item in items if item.text == entry.text] or items
            if len(items) > 1:
                keys = [quoted(item.key) for item in items if item]
                cause = Reason(
                    "AMBIGUOUS_WORD",
                    "This could be {words}. Give its reading, or its key in a column 'key'.",
                    words=_one_of(keys),
                    keys=", ".join(keys),
                )
                problems.append(Problem(cause, entry.row, "word"))
            found.append(items[0] if items else None)
        if problems:
            raise BadFile(*problems)
        return found

    def new_item(self, entry: Entry) -> dict[str, Any]:
        """The columns that never change, for an item at the end of its shelf."""
        self._sizes[entry.level, entry.kind] += 1
        position = self._sizes[entry.level, entry.kind]
        if entry.kind is StudyItemKind.KANJI:
            key = f"{entry.level}_K_{position:04}"
        else:
            names = [entry.text, *(f"{entry.text}:{one}" for one in entry.readings[:1])]
            numbered = (f"{names[-1]}:{number}" for number in count(2))
            key = next(name for name in chain(names, numbered) if name not in self._keys)
        self._keys.add(key)
        place = {"level": entry.level, "kind": entry.kind, "position": position}
        return {"id": uuid4(), "key": key, "text": entry.text} | place

    def _candidates(self, entry: Entry) -> list[StudyItem]:
        items = self._by_text.get((entry.kind, entry.text), [])
        if not items or entry.kind is StudyItemKind.KANJI or not entry.readings:
            return items
        readings = set(map(folded, entry.readings))
        same = [item for item in items if not readings.isdisjoint(map(folded, item.readings))]
        return same or [item for item in items if not item.readings]


def _one_of(keys: Sequence[str]) -> Reason:
    """Nested by halves, so that many keys make no deep nest."""
    if len(keys) == 1:
        return as_reason(keys[0], "")
    half = len(keys) // 2
    return phrase("{one} or {other}", one=_one_of(keys[:half]), other=_one_of(keys[half:]))
