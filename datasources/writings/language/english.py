"""The dictionary forms of English words, by rule and a short list of exceptions."""

import re
from collections.abc import Container, Iterator
from functools import cache

from datasources.writings.language.wordlists import pairs, word_lists

WORD = re.compile(r"[A-Za-z]+(?:['’][A-Za-z]+)*")
_ENDINGS = ("s", "es", "ed", "ing", "ly", "er", "est")
# One short syllable that is not doubled has lost an e: making, liked.
_LOST_AN_E = re.compile(r"[^aeiou]*[aeiou][^aeiouwxy]|.*(?:[cv]|[^aeiouylr]l|[aeiou][sz]|dg)")
_DOUBLED = re.compile(r".*([^aeiouflsz])\1")


@cache
def _exceptions() -> dict[str, str]:
    lists = word_lists("english")
    same = {word: word for word in (*lists["uninflected"], *lists["common"])}
    return pairs(lists["irregular"]) | same


def words(text: str, known: Container[str]) -> Iterator[str]:
    """A form in `known` is preferred to a guess. Names are left out."""
    for match in WORD.finditer(text):
        if is_name(text, match):
            continue
        word = re.split("['’]", match[0].lower().removesuffix("n't").removesuffix("n’t"))[0]
        if word:
            listed = (form for form in (word, *_stems(word)) if form in known)
            yield _exceptions().get(word) or next(listed, None) or _guess(word)


def is_name(text: str, word: re.Match[str]) -> bool:
    """Capitalised, and not for the start of a sentence."""
    before = text[max(0, word.start() - 3) : word.start()].rstrip(" ")
    return word[0].istitle() and bool(before) and (before[-1].isalnum() or before[-1] == ",")


def _stems(word: str) -> Iterator[str]:
    for ending in _ENDINGS:
        stem = word.removesuffix(ending)
        if stem != word and len(stem) > 2:
            if ending in ("ed", "ing", "er", "est"):
                yield f"{stem}e"
                if stem[-1] == stem[-2]:
                    yield stem[:-1]
                elif _LOST_AN_E.fullmatch(stem) and len(stem) < 4:
                    continue
            yield stem
            if stem.endswith("i"):
                yield f"{stem[:-1]}y"


def _guess(word: str) -> str:
    if len(word) > 4 and word.endswith(("ies", "ied")):
        return f"{word[:-3]}y"
    if word.endswith(("ches", "shes", "sses", "xes")):
        return word[:-2]
    if len(word) > 3 and word.endswith("s") and not word.endswith(("ss", "us", "is")):
        return word[:-1]
    for ending in ("ed", "ing"):
        stem = word.removesuffix(ending)
        if stem != word and len(stem) > 2:
            if _DOUBLED.fullmatch(stem):
                return stem[:-1]
            return f"{stem}e" if _LOST_AN_E.fullmatch(stem) else stem
    return word
