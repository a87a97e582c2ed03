"""What many analyses show together."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from statistics import fmean
from typing import Any, NamedTuple
from uuid import UUID

from pydantic import BaseModel

from core.choice import Choice
from datasources.writings.language.findings import Findings

MOST_WRITINGS = 200
MOST_WORDS = 20
_STEADY_WITHIN = 5


class WritingTrend(Choice):
    """The mean score of the later half of the writings, against that of the earlier half."""

    IMPROVING = "IMPROVING", "More than 5 points higher."
    STEADY = "STEADY", "Within 5 points."
    DECLINING = "DECLINING", "More than 5 points lower."


class Analysed(NamedTuple):
    writing_id: UUID
    text_hash: str
    analyser: str
    written_at: datetime
    word_count: int
    findings: dict[str, Any]
    lemmas: dict[str, int]


class Point(BaseModel):
    written_at: datetime
    word_count: int
    score: int
    sensory: float
    emotion: float
    dialogue: float
    onomatopoeia: float


class WordUse(BaseModel):
    word: str
    count: int


class RepeatedError(BaseModel):
    original: str
    correction: str
    count: int


class Patterns(BaseModel):
    content_hash: str
    computed_at: datetime
    writing_count: int
    average_score: float | None
    trend: WritingTrend | None
    points: list[Point]
    frequent_words: list[WordUse]
    repeated_errors: list[RepeatedError]


def content_hash(writings: Sequence[Analysed]) -> str:
    parts = sorted(f"{one.writing_id}{one.text_hash}{one.analyser}" for one in writings)
    return hashlib.sha256(" ".join(parts).encode()).hexdigest()


def find_patterns(writings: Sequence[Analysed], now: datetime) -> Patterns:
    """`writings` are oldest first."""
    words: Counter[str] = Counter()
    errors: Counter[tuple[str, str]] = Counter()
    points = []
    for one in writings:
        found = Findings.model_validate(one.findings)
        words.update(one.lemmas)
        errors.update((error.original, error.correction) for error in found.spelling_errors)
        point = {"written_at": one.written_at, "word_count": one.word_count, "score": found.score}
        points.append(Point.model_validate(one.findings | point))
    scores = [point.score for point in points]
    return Patterns(
        content_hash=content_hash(writings),
        computed_at=now,
        writing_count=len(points),
        average_score=round(fmean(scores), 1) if scores else None,
        trend=_trend(scores),
        points=points,
        frequent_words=[WordUse(word=word, count=n) for word, n in words.most_common(MOST_WORDS)],
        repeated_errors=[
            RepeatedError(original=original, correction=correction, count=n)
            for (original, correction), n in errors.most_common(MOST_WORDS)
            if n > 1
        ],
    )


def _trend(scores: Sequence[int]) -> WritingTrend | None:
    half = len(scores) // 2
    if not half:
        return None
    change = fmean(scores[-half:]) - fmean(scores[:half])
    if abs(change) <= _STEADY_WITHIN:
        return WritingTrend.STEADY
    return WritingTrend.IMPROVING if change > 0 else WritingTrend.DECLINING
