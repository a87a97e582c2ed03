"""Picks a question's wrong choices: like the right one in form, and unlike it in sense."""

import re
from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from datasources.study.catalogue.tables import StudyItem
from datasources.study.quizzes.tables import QuizQuestionType
from datasources.study.words.entry import MeaningLanguage, StudyItemKind
from datasources.study.words.japanese import KANJI, folded, kana_ends, spellings

CHOICES = 4
_MEANINGS_SHOWN = 2


class _Option(NamedTuple):
    item: StudyItem
    kanji: frozenset[str]
    form: object
    """Options of another form would stand out: a verb among nouns, katakana among hiragana."""
    core: str
    """The meaning, or the part of the reading that the item writes in kanji."""
    ends: tuple[str, str] = ("", "")

    def like(self, right: "_Option") -> str:
        """Kana that the prompt shows would give away any reading that lacked them."""
        return self.core.join(right.ends)


def terms_near(items: Sequence[StudyItem]) -> list[str]:
    return [term for item in items for term in (*item.terms, *KANJI.findall(item.text))]


class Chooser:
    def __init__(
        self,
        pool: Sequence[StudyItem],
        related: Sequence[StudyItem],
        language: MeaningLanguage,
        random: Random,
    ) -> None:
        """`related` is every item with one of the `terms_near` those to be asked about."""
        self._related = related
        self._language = language
        self._random = random
        self._options = {
            type: [option for item in pool if (option := self._option(item, type))]
            for type in QuizQuestionType
        }
        # Most kanji list an on reading first, in katakana. One that has none would stand out.
        for item in pool:
            kun = [one for one in item.readings if one == folded(one)]
            if item.kind is StudyItemKind.KANJI and kun and kun[0] != item.readings[0]:
                self._options[QuizQuestionType.READING].append(_reading(item, kun[0]))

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
        # Dictionaries list readings under a kanji, such as ひら.く, that word lists may lack.
        written.update(KANJI.findall(item.text))
        alike = [one for one in (item, *self._related) if not written.isdisjoint(one.terms)]
        taken = {form for one in alike for reading in one.readings for form in _forms(reading)}
        chosen = [answer := right.like(right)]
        for option in sorted(
            self._options[type], key=lambda one: -self._likeness(right, one, type)
        ):
            text = option.like(right)
            if folded(text) not in taken and risky.isdisjoint(option.item.terms):
                chosen.append(text)
                taken.add(folded(text))
            if len(chosen) == CHOICES:
                self._random.shuffle(chosen)
                return chosen, chosen.index(answer)
        return None

    def _option(self, item: StudyItem, type: QuizQuestionType) -> _Option | None:
        if type is QuizQuestionType.READING:
            return _reading(item, item.readings[0]) if item.readings else None
        text = ", ".join(item.meanings_in(self._language)[:_MEANINGS_SHOWN])
        verb = text.startswith("to ") or text.endswith("다")
        return _Option(item, frozenset(KANJI.findall(item.text)), verb, text) if text else None

    def _likeness(self, right: _Option, other: _Option, type: QuizQuestionType) -> float:
        score = 8 * (right.form == other.form) + 2 * bool(right.kanji & other.kanji)
        score += 2 * (right.item.level is other.item.level)
        score += 2 * (right.item.text[-1] == other.item.text[-1])
        if type is QuizQuestionType.READING:
            score += 3 * (right.ends == other.ends) + 2 * (right.core[:1] == other.core[:1])
            score -= abs(len(right.core) - len(other.core))
        return score + 3 * self._random.random()


def _reading(item: StudyItem, given: str) -> _Option:
    reading, (first, last) = re.sub(r"[.~-]", "", given), kana_ends(item.text)
    core = reading.removeprefix(first).removesuffix(last)
    if first + core + last != reading:
        core, first, last = reading, "", ""
    kanji = frozenset(KANJI.findall(item.text))
    return _Option(item, kanji, (core == folded(core), bool(last)), core, (first, last))


def _forms(reading: str) -> set[str]:
    """ひと.つ makes both ひとつ and ひと right."""
    return {folded(reading), folded(reading.partition(".")[0])}
