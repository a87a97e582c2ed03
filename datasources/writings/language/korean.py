"""The dictionary forms of Korean words. Only the job runner comes here: the model is large."""

import re
from collections.abc import Iterator
from functools import cache
from threading import Lock
from typing import Any, NamedTuple

_LOADING = Lock()
_HANGUL = re.compile("[가-힣]")
_ROOTS = ("NNG", "XR", "MAG")
_FEELINGS_THAT_RISE = ("화", "신", "겁", "짜증")


class Word(NamedTuple):
    lemma: str
    adverb: str | None = None
    """The adverb that it is, or that it was made from, as 바삭바삭하다 is."""


def kiwi() -> Any:
    with _LOADING:
        return _load()


@cache
def _load() -> Any:
    from kiwipiepy import Kiwi

    loaded = Kiwi(num_workers=1, load_multi_dict=False)
    loaded.tokenize("가")  # Half of the loading happens at the first text.
    return loaded


def has_hangul(text: str) -> bool:
    return bool(_HANGUL.search(text))


def words(text: str) -> Iterator[Word]:
    """Common nouns, verbs, adjectives and adverbs. Names are left out."""
    if not has_hangul(text):
        return
    # Without subject particles, 화가 났다 reads as 화났다 does.
    tokens = [token for token in kiwi().tokenize(text) if token.tag != "JKS"]
    joined = None
    for token, following in zip(tokens, [*tokens[1:], None], strict=True):
        tag = token.tag.split("-")[0]
        if token is joined:
            continue
        adverb = token.form if tag in ("MAG", "IC") else None
        if following is not None and tag in _ROOTS and _makes_verb(token, following):
            joined = following
            yield Word(f"{token.form}{following.form}다", adverb)
        elif tag in ("VV", "VA"):
            yield Word(token.lemma)
        elif tag in (*_ROOTS, "IC"):
            yield Word(token.form, adverb)


def _makes_verb(root: Any, following: Any) -> bool:
    if following.tag.startswith(("XSA", "XSV")):
        return True
    return root.form in _FEELINGS_THAT_RISE and following.lemma in ("나다", "내다")


def likelihood(text: str) -> float:
    """How much like Korean it reads. Only comparisons mean anything."""
    score: float = kiwi().analyze(text)[0][1]
    return score


def has_past_or_being(word: str) -> bool:
    """Whether it holds one of the forms that end in ㅆ: 았, 었, 겠 or 있."""
    return any(token.tag == "EP" or "있" in token.form for token in kiwi().tokenize(word))
