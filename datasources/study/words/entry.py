"""A word or a kanji as a list gives it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from core.choice import Choice


class JlptLevel(Choice):
    """A level of the Japanese-Language Proficiency Test."""

    N5 = "N5", "The easiest."
    N4 = "N4", "Elementary."
    N3 = "N3", "Intermediate."
    N2 = "N2", "Upper intermediate."
    N1 = "N1", "The hardest."


class StudyItemKind(Choice):
    """What an item of the catalogue is."""

    WORD = "WORD", "A word or a set phrase."
    KANJI = "KANJI", "One character."


class MeaningLanguage(Choice):
    """A language that meanings are written in."""

    EN = "EN", "English."
    KO = "KO", "Korean."


Shelf = tuple[JlptLevel, StudyItemKind]
SHELVES: list[Shelf] = [(level, kind) for level in JlptLevel for kind in StudyItemKind]
"""The parts of the catalogue, in the order in which they are studied."""


@dataclass(frozen=True)
class Entry:
    kind: StudyItemKind
    level: JlptLevel
    text: str
    readings: Sequence[str]
    """Empty for a word in kana, which is its own reading."""
    meanings: Sequence[str]
    details: Mapping[str, Any] = field(default_factory=dict)
    """Example sentences and stroke counts, which only the data set has."""
    row: int | None = None
    key: str | None = None
    """Names the item that the entry is about, where its text and reading would not."""
