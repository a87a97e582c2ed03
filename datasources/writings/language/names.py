"""Finds known people's names in a text."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

from datasources.writings.language.codes import TO_HIRAGANA

MASK = "○○"
_HANGUL, _KANJI, _KANA = "가-힣", "一-鿿々", "ぁ-ゖァ-ヺー"
_FINALS = 28
_UNSPACED = re.compile(f"[{_HANGUL}{_KANJI}{_KANA}]+")
# One letter only tells two children apart.
_WORD = re.compile(rf"[^\W\d_{_HANGUL}{_KANJI}{_KANA}]{{2,}}")
# One syllable is too often a word. It is a name where it is used as one: 준이가, 준아.
_AS_A_NAME = re.compile(f"[{_HANGUL}](?=이[가는랑를와의도한에네]|아$)")


class Names:
    """Each name and each part of one, as a classmate would write it."""

    def __init__(self, names: Iterable[str]) -> None:
        self._words: set[str] = set()
        self._syllables: set[str] = set()
        # Korean and Japanese put particles right after a name, so these have no word edges.
        self._anywhere: set[str] = set()
        for name in names:
            plain = unicodedata.normalize("NFKC", name)
            self._add("".join(char for char in plain if unicodedata.category(char) != "Cf"))
        self._starts = {form[0] for form in self._anywhere}
        self._lengths = sorted({len(form) for form in self._anywhere}, reverse=True)

    def _add(self, name: str) -> None:
        apart = re.sub("(?<=[a-z])(?=[A-Z])", " ", name)
        self._words.update(map(_folded, _WORD.findall(f"{name} {apart}")))
        korean = re.findall(f"[{_HANGUL}]+", name)
        for part in filter(None, {*korean, "".join(korean)}):
            self._anywhere.update(form for form in (part, part[1:], part[-2:]) if len(form) > 1)
            if len(part) < 3 and (ord(part[-1]) - ord("가")) % _FINALS:
                self._syllables.add(part[-1])
        # Nothing marks where the family name of 山田太郎 ends, so each likely place is tried.
        for part in re.findall(f"[{_KANJI}]+", name):
            self._anywhere.update(filter(None, (part, part[:2], part[2:], part[3:], part[-2:])))
        self._anywhere.update(re.findall(f"[{_KANA}]{{2,}}", name.translate(TO_HIRAGANA)))

    def spans(self, text: str) -> list[tuple[int, int]]:
        """Where the names stand, in order."""
        found = [word.span() for word in _WORD.finditer(text) if _folded(word[0]) in self._words]
        for run in _UNSPACED.finditer(text.translate(TO_HIRAGANA)):
            found += ((run.start() + start, run.start() + end) for start, end in self._in(run[0]))
        return sorted(found)

    def masked(self, text: str) -> str:
        parts, done = [], 0
        for start, end in self.spans(text):
            parts += [text[done:start], MASK]
            done = end
        return "".join(parts) + text[done:]

    def _in(self, run: str) -> Iterator[tuple[int, int]]:
        at = 0
        while at < len(run):
            length = 0
            if run[at] in self._starts:
                length = next((n for n in self._lengths if run[at : at + n] in self._anywhere), 0)
            if not length and at == 0 and run[0] in self._syllables and _AS_A_NAME.match(run):
                length = 1
            if length:
                yield at, min(at + length, len(run))
            at += length or 1


def _folded(word: str) -> str:
    """Without case or accents."""
    letters = unicodedata.normalize("NFKD", word.casefold())
    return "".join(char for char in letters if not unicodedata.combining(char))
