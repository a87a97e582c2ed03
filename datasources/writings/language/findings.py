"""What an analysis finds, whichever analyser made it."""

import re
from typing import Any

from pydantic import BaseModel

MOST_LISTED = 50
_HANGUL = re.compile("[가-힣]")
_LATIN = re.compile("[A-Za-z]")


FULL_MARKS = {"sensory": 4, "emotion": 2, "dialogue": 2, "onomatopoeia": 2}


class SpellingError(BaseModel):
    original: str
    correction: str
    reason: str


class Findings(BaseModel):
    sensory: float
    emotion: float
    dialogue: float
    onomatopoeia: float
    sensory_words: list[str]
    emotion_words: list[str]
    dialogue_lines: list[str]
    onomatopoeia_words: list[str]
    suggestions: list[str]
    spelling_errors: list[SpellingError]

    @property
    def score(self) -> int:
        return round(10 * (self.sensory + self.emotion + self.dialogue + self.onomatopoeia))

    def bounded(self) -> "Findings":
        """Marks within their ranges and to one decimal, so that the score is a whole number."""
        values: dict[str, Any] = {
            name: value[:MOST_LISTED] if isinstance(value, list) else value for name, value in self
        }
        for name, most in FULL_MARKS.items():
            values[name] = round(min(most, max(0.0, values[name])), 1)
        return Findings(**values)


def is_korean(text: str) -> bool:
    """A syllable stands for about three letters."""
    return 3 * len(_HANGUL.findall(text)) >= max(1, len(_LATIN.findall(text)))
