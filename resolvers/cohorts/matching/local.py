"""Compares people by what they wrote and like. The same input gives the same pairs."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import combinations
from typing import NamedTuple
from uuid import UUID

from datasources.cohorts.books import folded
from datasources.cohorts.matches import Candidate

_WEIGHTS = {"answers": 0.35, "reviews": 0.25, "genres": 0.2, "interests": 0.2}
_REPEAT_PENALTY = 0.25
_WORDS = {
    "ko": {
        "shared": "두 사람의 공통 관심사: {}.",
        "alike": "답변과 감상에 비슷한 표현을 썼어요.",
        "closest": "오늘 차례인 사람들 가운데 가까운 두 사람이에요.",
        "differ": "한 사람은 {}, 다른 사람은 {}에 끌려요.",
        "apart": "답변과 감상에서 서로 다른 이야기를 했어요.",
    },
    "en": {
        "shared": "Both like {}.",
        "alike": "Their answers and reviews use similar words.",
        "closest": "They are close among those whose turn it is.",
        "differ": "One is drawn to {}, the other to {}.",
        "apart": "Their answers and reviews go different ways.",
    },
}

_Vector = dict[str, float]


class Pair(NamedTuple):
    ids: Sequence[UUID]
    reason: str


def pairs(
    people: Sequence[Candidate],
    required: Collection[UUID],
    earlier: Iterable[Collection[UUID]],
    language: str,
) -> tuple[Pair, Pair]:
    """The closest two, then the furthest two of the rest. An earlier pair is chosen less gladly."""
    vectors = {part: _vectors(people, part) for part in _WEIGHTS}
    repeats = Counter(map(frozenset, earlier))
    couples = list(combinations(range(len(people)), 2))
    ids = {couple: frozenset(people[n].id for n in couple) for couple in couples}
    parts = {(a, b): {k: _cosine(v[a], v[b]) for k, v in vectors.items()} for a, b in couples}
    score = {one: sum(_WEIGHTS[k] * v for k, v in parts[one].items()) for one in couples}
    penalty = {one: _REPEAT_PENALTY * repeats[ids[one]] for one in couples}

    needed = frozenset(required)
    near = max(
        (one for one in couples if len(needed - ids[one]) <= 2),
        key=lambda one: score[one] - penalty[one],
    )
    far = min(
        (one for one in couples if not ids[one] & ids[near] and needed <= ids[one] | ids[near]),
        key=lambda one: score[one] + penalty[one],
    )
    words = _WORDS[language]
    wrote_alike = parts[near]["answers"] + parts[near]["reviews"] > 0
    return (
        _similar(people[near[0]], people[near[1]], wrote_alike, words),
        _opposite(people[far[0]], people[far[1]], words),
    )


def _similar(one: Candidate, other: Candidate, wrote_alike: bool, words: dict[str, str]) -> Pair:
    theirs = _likes(other)
    shared = [like for key, like in _likes(one).items() if key in theirs]
    said = [words["shared"].format(", ".join(shared[:3]))] if shared else []
    said += [words["alike"]] if wrote_alike else []
    return Pair([one.id, other.id], " ".join(said) or words["closest"])


def _opposite(one: Candidate, other: Candidate, words: dict[str, str]) -> Pair:
    first, second = _likes(one), _likes(other)
    own = [
        ", ".join([like for key, like in mine.items() if key not in theirs][:2])
        for mine, theirs in ((first, second), (second, first))
    ]
    return Pair([one.id, other.id], words["differ"].format(*own) if all(own) else words["apart"])


def _likes(person: Candidate) -> dict[str, str]:
    return {folded(like): like for like in (*person.genres, *person.interests)}


def _terms(person: Candidate, part: str) -> list[str]:
    """Korean words change their endings, so they are compared two syllables at a time."""
    if part in ("genres", "interests"):
        return sorted(set(map(folded, getattr(person, part))))
    terms = set()
    for word in re.findall(r"\w{2,}", " ".join(getattr(person, part)).casefold()):
        terms |= {word} if word.isascii() else {word[n : n + 2] for n in range(len(word) - 1)}
    return sorted(terms)  # Sums of floats depend on their order.


def _vectors(people: Sequence[Candidate], part: str) -> list[_Vector]:
    """Of length 1. A term that everyone uses says little, and weighs little."""
    terms = [_terms(person, part) for person in people]
    users = Counter(term for own in terms for term in own)
    vectors = []
    for own in terms:
        weights = {term: math.log((len(people) + 1) / users[term]) for term in own}
        length = math.hypot(*weights.values())
        vectors.append({term: weight / length for term, weight in weights.items()})
    return vectors


def _cosine(one: _Vector, other: _Vector) -> float:
    return sum(weight * other.get(term, 0) for term, weight in one.items())
