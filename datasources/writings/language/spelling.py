"""Catches the misspellings that children often make. It flags no word for being unknown."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from datasources.writings.language import english, korean
from datasources.writings.language.findings import SpellingError
from datasources.writings.language.names import Names
from datasources.writings.language.wordlists import pairs, word_lists

_KOREAN_REASONS = {
    "sounded": "소리 나는 대로 쓰지 않고 낱말의 본래 모양대로 써요.",
    "dwae": "'되어'로 바꿀 수 있으면 '돼', 바꿀 수 없으면 '되'로 써요.",
    "anh": "'아니'를 줄이면 '안', '아니하'를 줄이면 '않'이에요.",
    "ending": "말끝은 소리와 다르게 적을 때가 있어요.",
    "word": "헷갈리기 쉬운 낱말이에요. 바른 모양을 기억해 두세요.",
}
_DOUBLE_S = "'았, 었, 겠, 있'의 받침은 'ㅆ'이에요."
_ENGLISH_REASONS = {
    "misspelled": "This word is not spelled the way it sounds.",
    "overregular": "This word changes in its own way, without the usual ending.",
}
_KOREAN_WORD = re.compile("[가-힣]+")
_ENDING_STARTS = "다어었엇는고지습던을으네죠나니거겠겟대더구기잖"
_FINALS, _FINAL_S = 28, 19
_AROUND = 12
_LONGEST_WORD = 20
_MOST_GUESSES = 300


class _Fix(NamedTuple):
    start: int
    end: int
    right: str
    reason: str


def check(text: str, names: Names) -> tuple[str, list[SpellingError]]:
    """The text put right, and an error for each word that was not."""
    named = {at for span in names.spans(text) for at in range(*span)}
    fixes: list[_Fix] = []
    for fix in sorted([*_listed_korean(text), *_single_s(text), *_listed_english(text)]):
        free = not fixes or fixes[-1].end <= fix.start
        if free and named.isdisjoint(range(fix.start, fix.end)):
            fixes.append(fix)
    errors = [
        SpellingError(
            original=text[start:end],
            correction=_apply(text, inside, start, end),
            reason=" ".join(dict.fromkeys(fix.reason for fix in inside)),
        )
        for start, end, inside in _by_word(text, fixes)
    ]
    return _apply(text, fixes, 0, len(text)), errors


def _by_word(text: str, fixes: list[_Fix]) -> list[tuple[int, int, list[_Fix]]]:
    words: list[tuple[int, int, list[_Fix]]] = []
    for fix in fixes:
        if words and fix.start < words[-1][1]:
            start, end, inside = words.pop()
        else:
            start, end, inside = fix.start, fix.end, []
            while start and korean.has_hangul(text[start - 1]):
                start -= 1
        end = max(end, fix.end)
        while korean.has_hangul(text[end : end + 1]):
            end += 1
        words.append((start, end, [*inside, fix]))
    return words


def _apply(text: str, fixes: list[_Fix], start: int, end: int) -> str:
    parts = []
    for fix in fixes:
        parts += [text[start : fix.start], fix.right]
        start = fix.end
    return "".join(parts) + text[start:end]


@cache
def _korean_rules() -> list[tuple[re.Pattern[str], str, str]]:
    def pattern(wrong: str) -> re.Pattern[str]:
        start = "(?<![가-힣])" if wrong.startswith(" ") else ""
        return re.compile(start + wrong.strip() + ("(?![가-힣])" if wrong.endswith(" ") else ""))

    return [
        (pattern(wrong), right.strip(), _KOREAN_REASONS[kind])
        for kind, words in word_lists("korean-spelling").items()
        for wrong, right in pairs(words).items()
    ]


def _listed_korean(text: str) -> Iterator[_Fix]:
    for pattern, right, reason in _korean_rules():
        yield from (_Fix(*match.span(), right, reason) for match in pattern.finditer(text))


def _single_s(text: str) -> Iterator[_Fix]:
    """햇다 for 했다. Many right words have ㅅ there too, so the language model decides."""
    guesses_left = _MOST_GUESSES
    for match in _KOREAN_WORD.finditer(text):
        word, (start, end) = match[0], match.span()
        # Its neighbours tell 갓을 쓰다 from 갔을 때.
        before, after = text[max(0, start - _AROUND) : start], text[end : end + _AROUND]
        # After an object, 잇다 is the right verb: to join.
        if len(word) > _LONGEST_WORD or (word[0] == "잇" and before.endswith(("을 ", "를 "))):
            continue
        for at in reversed(range(len(word) - 1)):
            final = (ord(word[at]) - ord("가")) % _FINALS
            if final != _FINAL_S or word[at + 1] not in _ENDING_STARTS:
                continue
            if (guesses_left := guesses_left - 1) < 0:
                return
            doubled = chr(ord(word[at]) + 1)
            guess = word[:at] + doubled + word[at + 1 :]
            if korean.has_past_or_being(guess) and (
                korean.likelihood(before + guess + after) > korean.likelihood(before + word + after)
            ):
                word = guess
                yield _Fix(start + at, start + at + 1, doubled, _DOUBLE_S)


@cache
def _english_rules() -> dict[str, tuple[str, str]]:
    return {
        wrong: (right, reason)
        for kind, reason in _ENGLISH_REASONS.items()
        for wrong, right in pairs(word_lists("english")[kind]).items()
    }


def _listed_english(text: str) -> Iterator[_Fix]:
    for match in english.WORD.finditer(text):
        rule = _english_rules().get(match[0].lower())
        if rule and not english.is_name(text, match):
            right, reason = rule
            capital = right[0].upper() + right[1:]
            yield _Fix(*match.span(), capital if match[0][0].isupper() else right, reason)
