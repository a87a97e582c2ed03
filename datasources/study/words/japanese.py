"""Comparing Japanese text and meanings."""

import re
import unicodedata
from collections.abc import Iterable

_KANA = "\u3041-\u309f\u30a1-\u30ff"
_KANJI = "\u3005\u3006\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff"
_TO_HIRAGANA = {code: code - 0x60 for code in range(0x30A1, 0x30F7)} | dict.fromkeys(b".-~")
_OPENING, _CLOSING = "(（[", ")）]"
# They say nothing about what a word means.
_FILLER_WORDS = """
    a an and as at be by e eg etc for from g i ie in into is no of on one or s so someone
    something that the to with
"""
_FILLERS = frozenset(_FILLER_WORDS.split())
_ENDING = re.compile(r"(?<=[a-z]{3})(ing|ed|ly|ness|e?s|e)\b|(?<=[가-힣])(하다|되다)\b")
_DOUBLED = re.compile(r"([a-z])(?=\1\b)")
_WORD = re.compile(r"\w+")
_HYPHENATED = re.compile(r"\b\w+(?:-\w+)+")
_SPELLING = re.compile(r"[^/\s、(=)]+")

KANJI = re.compile(f"[{_KANJI}]")
JAPANESE = re.compile(f"[{_KANA}{_KANJI}]")
KANA_ONLY = re.compile(f"[{_KANA}\\W]+")
READING = re.compile(f"[-~]?[{_KANA}]+(\\.[{_KANA}]+)?[-~]?")
"""Dictionaries put a dot where a kanji's part of a reading ends, and a hyphen on an affix."""
HANGUL = re.compile("[가-힣]")


def folded(text: str) -> str:
    """For searching: one case, one width, and hiragana for katakana."""
    return unicodedata.normalize("NFKC", text).casefold().translate(_TO_HIRAGANA)


def spellings(text: str) -> list[str]:
    """Lists give the ways to write one word side by side, as in 川/河."""
    return _SPELLING.findall(text)


def kana_ends(text: str) -> tuple[str, str]:
    """The kana before a word's first kanji and after its last, as in お金 and 食べる."""
    parts = KANJI.split(text)
    return (parts[0], parts[-1]) if len(parts) > 1 else ("", "")


def split_outside_brackets(text: str, separators: str) -> list[str]:
    parts, depth = [""], 0
    # The comma of 10,000 and the semicolon of &amp; separate nothing.
    for letter in re.findall(r"\d,(?=\d{3})|&[a-z]+;|.", text):
        depth = max(0, depth + (letter in _OPENING) - (letter in _CLOSING))
        if letter in separators and not depth:
            parts.append("")
        else:
            parts[-1] += letter
    return list(dict.fromkeys(filter(None, map(str.strip, parts))))


def sense_words(meanings: Iterable[str]) -> set[str]:
    """The stems that carry these meanings. Items that share one may mean the same."""
    found: set[str] = set()
    for meaning in meanings:
        words = set(_WORD.findall(meaning.casefold()))
        found.update(words - _FILLERS or words or [meaning])
        # One list has "birth-place" or "birth place" where another has "birthplace".
        for compound in (meaning, *_HYPHENATED.findall(meaning)):
            found.add("".join(_WORD.findall(compound.casefold())))
    return set(_DOUBLED.sub("", _ENDING.sub("", " ".join(found))).split())
