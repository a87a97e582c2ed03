"""A lesson's exercises, and how they are marked."""

import re
import unicodedata

from pydantic import BaseModel

from core.choice import Choice
from core.errors import Reason

PASS_MARK = 70


class ExerciseKind(Choice):
    """How an exercise is answered and marked."""

    MULTIPLE_CHOICE = "MULTIPLE_CHOICE", "By the index of one choice."
    SHORT_ANSWER = (
        "SHORT_ANSWER",
        "By a text that equals an accepted one, but for case and the punctuation at its end.",
    )
    WRITING = (
        "WRITING",
        "By a text. It earns the share it has of `minWords` different words, and half of that"
        " if it holds none of the accepted answers.",
    )


class Exercise(BaseModel):
    kind: ExerciseKind
    prompt: str
    choices: list[str] = []
    min_words: int | None = None
    correct_choice: int | None = None
    accepted_answers: list[str] = []
    explanation: str

    def problem(self) -> tuple[str, str] | None:
        """The input field that does not fit its kind, and why."""
        if self.kind is ExerciseKind.MULTIPLE_CHOICE:
            if len(self.choices) < 2:
                return "choices", Reason("TOO_FEW_CHOICES", "Give two choices or more.")
            if self.correct_choice is None or self.correct_choice >= len(self.choices):
                return "correctChoice", Reason(
                    "INVALID_CORRECT_CHOICE", "Give the index of one of the choices, from 0."
                )
        elif self.choices or self.correct_choice is not None:
            return "choices", Reason("CHOICES_NOT_ALLOWED", "Only MULTIPLE_CHOICE has choices.")
        if self.kind is ExerciseKind.SHORT_ANSWER and not self.accepted_answers:
            return "acceptedAnswers", Reason(
                "ACCEPTED_ANSWER_REQUIRED", "Give at least one accepted answer."
            )
        if (self.kind is ExerciseKind.WRITING) != (self.min_words is not None):
            return "minWords", Reason(
                "MIN_WORDS_MISPLACED", "WRITING needs this, and no other kind takes it."
            )
        return None


class Mark(BaseModel):
    choice: int | None = None
    text: str | None = None
    score: int


def mark(exercise: Exercise, choice: int | None = None, text: str | None = None) -> Mark:
    given, accepted = _plain(text or ""), [_plain(one) for one in exercise.accepted_answers]
    share: float
    if exercise.kind is ExerciseKind.MULTIPLE_CHOICE:
        share = choice == exercise.correct_choice
    elif exercise.kind is ExerciseKind.SHORT_ANSWER:
        share = given in accepted
    else:
        share = min(1, len(set(re.findall(r"\w+", given))) / (exercise.min_words or 1))
        if accepted and not any(word in given for word in accepted):
            share /= 2
    return Mark(choice=choice, text=text, score=round(100 * share))


def _plain(text: str) -> str:
    """Spaces between words are kept: where they go is part of Korean spelling."""
    words = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    return words.rstrip(".!?。 ") or words
