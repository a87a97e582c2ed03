"""What the server and the model service add to a writing."""

from datetime import datetime
from operator import attrgetter
from typing import Any

from datasources.files.tables import FILES
from datasources.writings.language.findings import Findings
from datasources.writings.tables.writings import HINTS, PICTURES, WritingHelpStatus
from schema.files import Image
from schema.kit.cache_ids import by_id
from schema.kit.fields import field, link, object_type
from schema.kit.relay import Node, entity
from schema.writings.access import SELF


def _found(description: str, name: str) -> Any:
    return field(description, get=lambda row: row.findings[name])


@object_type()
class SpellingError:
    """A misspelled word."""

    original: str = field("As it was written.")
    correction: str = field("As it should be.")
    reason: str = field("Why, in words for a child.")


@object_type(cache_key=by_id)
class WritingAnalysis:
    """How vivid one text is, and how it is spelled."""

    score: int = field(
        "From 0 to 100: ten times the sum of the four marks.",
        get=lambda row: Findings.model_validate(row.findings).score,
    )
    sensory: float = _found("From 0 to 4, for words of the five senses.", "sensory")
    emotion: float = _found("From 0 to 2, for words of feeling.", "emotion")
    dialogue: float = _found("From 0 to 2, for quoted speech.", "dialogue")
    onomatopoeia: float = _found("From 0 to 2, for words that imitate.", "onomatopoeia")
    sensory_words: list[str] = _found("Those found, at most 50.", "sensory_words")
    emotion_words: list[str] = _found("Those found, at most 50.", "emotion_words")
    dialogue_lines: list[str] = _found("Those found, at most 50.", "dialogue_lines")
    onomatopoeia_words: list[str] = _found("Those found, at most 50.", "onomatopoeia_words")
    suggestions: list[str] = _found("What to try next.", "suggestions")
    spelling_errors: list[SpellingError] = field(
        "The first 50, in order.",
        get=lambda row: Findings.model_validate(row.findings).spelling_errors,
    )
    analyser: str = field("`offline`, or the name of a model.")
    text_hash: str = field("The SHA-256 of the text analysed.")
    analysed_at: datetime = field("When it was made.", get=attrgetter("created_at"))


@entity(HINTS, SELF)
class WritingHint(Node):
    """One request for help with a writing, and its answer."""

    question: str | None = field("What the child asked, if anything.")
    status: WritingHelpStatus = field("PENDING while a model is asked, then READY.")
    hints: list[str] = field("Up to three, as plain text. Empty while PENDING.")
    model: str | None = field("Null if the hints came from the topic and the analysis.")
    created_at: datetime = field("When it was asked for.")


@object_type(SELF, of=PICTURES.model, cache_key=by_id)
class WritingPicture:
    """A request for a picture of a writing, and its result."""

    status: WritingHelpStatus = field("Where it stands.")
    image: Image | None = link(FILES, "file_id", "The picture, once READY.")
    prompt: str = field("Exactly what the model was sent.")
    model: str = field("The model's name.")
    created_at: datetime = field("When it was asked for.")
    generated_at: datetime | None = field("When it was drawn.")
