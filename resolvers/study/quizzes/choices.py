"""Picks a question's wrong choices: like the right one in form, and unlike it in sense."""

import re
from collections.abc import Sequence
from itertools import takewhile
from operator import eq
from random import Random
from typing import NamedTuple

from core.words.entry import MeaningLanguage, StudyItemKind
from core.words.japanese import KANJI, folded, spellings
from datasources.study.catalogue.tables import StudyItem
from datasources.study.quizzes.tables import QuizQuestionType

CHOICES = 4
_MEANINGS_SHOWN = 2


class _Option(NamedTuple):
    item: StudyItem
    text: str
    form: object
    """Options of another form would stand out: a verb among nouns, katakana among hiragana."""
    kanji: frozenset[str]


class Chooser:
    def __init__(
        self,
        pool: Sequence[StudyItem],
        related: Sequence[StudyItem],
        language: MeaningLanguage,
        random: Random,
    ) -> None:
        """`related` is every item that shares a term with one that will be asked about."""
        self._related = related
        self._language = language
        self._random = random
        self._options = {
            type: [option for item in pool if (option := self._option(item, type))]
            for type in QuizQuestionType
        }

    def choices(self, item: StudyItem, type: QuizQuestionType) -> tuple[list[str], int] | None:
        """The choices and the index of the right one. None if too few are surely wrong."""
        right = self._option(item, type)
        if right is None:
            return None
        # The prompt is only the spelling, so whatever is true of a homograph is right too. And a
        # meaning that some entry lists beside one of this item's is taken for a synonym.
        terms, written = set(item.terms), set(spellings(item.text))
        related = [one for one in self._related if not terms.isdisjoint(one.terms)]
        risky = terms.union(*(one.terms for one in related))
        alike = [one for one in (item, *related) if not written.isdisjoint(spellings(one.text))]
        taken = {form for one in alike for reading in one.readings for form in _forms(reading)}
        chosen = [right.text]
        ranked = sorted(self._options[type], key=lambda one: -self._likeness(right, one, type))
        for option in ranked:
            if folded(option.text) not in taken and risky.isdisjoint(option.item.terms):
                chosen.append(option.text)
                taken.add(folded(option.text))
            if len(chosen) == CHOICES:
                self._random.shuffle(chosen)
                return chosen, chosen.index(right.text)
        return None

    def _option(self, item: StudyItem, type: QuizQuestionType) -> _Option | None:
        if type is QuizQuestionType.READING:
            text = re.sub(r"[.~-]", "", item.readings[0]) if item.readings else ""
            form: object = text == folded(text)
        else:
            text = ", ".join(item.meanings_in(self._language)[:_MEANINGS_SHOWN])
            form = (text.startswith("to "), text.endswith("다"))
        return _Option(item, text, form, frozenset(KANJI.findall(item.text))) if text else None

    def _likeness(self, right: _Option, other: _Option, type: QuizQuestionType) -> float:
        score = 8 * (right.form == other.form) + 2 * bool(right.kanji & other.kanji)
        score += 2 * (right.item.level is other.item.level)
        if type is QuizQuestionType.READING:
            score += 2 * (right.text[0] == other.text[0]) - abs(len(right.text) - len(other.text))
            if right.item.kind is StudyItemKind.WORD:
                # Kana that the prompt shows would give away any reading that lacks them.
                prompt = right.item.text
                score += 5 * _shared_start(prompt[::-1], other.text[::-1])
                score += 5 * _shared_start(prompt, other.text)
        else:
            score += right.item.text[-1] == other.item.text[-1]
        return score + 3 * self._random.random()


def _shared_start(one: str, other: str) -> int:
    return sum(takewhile(bool, map(eq, one, other)))


def _forms(reading: str) -> set[str]:
    """ひと.つ makes both ひとつ and ひと right."""
    return {folded(reading), folded(reading.partition(".")[0])}
