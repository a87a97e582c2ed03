"""The analyser that needs no service: word lists, matched on dictionary forms."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import cache

from datasources.writings.language import advice, english, korean, spelling
from datasources.writings.language.findings import Findings, is_korean
from datasources.writings.language.names import Names
from datasources.writings.language.wordlists import word_lists

NAME = "offline"
_SENSES = ("sight", "sound", "smell", "taste", "touch")
_MOST_LEMMAS = 200
_QUOTED = re.compile(r'["“「『]([^"“”「」『』\n]{1,300})["”」』]')


@cache
def _kinds() -> dict[str, str]:
    """The list that each word is in."""
    return {
        word: kind
        for language in ("korean", "english")
        for kind in (*_SENSES, "emotion", "onomatopoeia", "plain", "common")
        for word in word_lists(language).get(kind, ())
    }


def analyse(text: str, names: Names) -> tuple[Findings, dict[str, int]]:
    """Also gives how often each word is used. Slow: call it in a thread."""
    # Loading stops every thread for seconds. Were an English text to go ahead of it, that job
    # could be stopped while it holds its team's lock, and the whole class's saves with it.
    korean.kiwi()
    kinds = _kinds()
    # A misspelled word still earns its marks.
    corrected, errors = spelling.check(text, names)
    in_korean = list(korean.words(corrected))
    lemmas = [word.lemma for word in in_korean] + list(english.words(corrected, kinds))

    def listed(*wanted: str) -> list[str]:
        return _once(lemma for lemma in lemmas if kinds.get(lemma) in wanted)

    sensory, emotion = listed(*_SENSES), listed("emotion")
    echoes = [word.adverb for word in in_korean if word.adverb and _imitates(word.adverb)]
    sounds = _once([*listed("onomatopoeia"), *echoes])
    lines = _once(line.strip() for line in _QUOTED.findall(text) if re.search(r"\w", line))
    findings = Findings(
        sensory=0.4 * (len(sensory) + len({kinds[word] for word in sensory})),
        emotion=0.7 * len(emotion),
        dialogue=0.5 + 0.5 * len(lines) if lines else 0,
        onomatopoeia=0.7 * len(sounds),
        sensory_words=sensory,
        emotion_words=emotion,
        dialogue_lines=lines,
        onomatopoeia_words=sounds,
        suggestions=[],
        spelling_errors=errors,
    ).bounded()
    findings.suggestions = advice.suggestions(findings, is_korean(text))
    used = Counter(lemma for lemma in lemmas if kinds.get(lemma) != "common")
    return findings, dict(used.most_common(_MOST_LEMMAS))


def _imitates(adverb: str) -> bool:
    half = len(adverb) // 2
    kind = _kinds().get(adverb)
    return kind == "onomatopoeia" or (kind is None and adverb[:half] == adverb[half:])


def _once(words: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(words))
