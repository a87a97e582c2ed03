from datetime import datetime

from datasources.writings.language.patterns import WritingTrend
from schema.kit.directives import Cost
from schema.kit.fields import field, object_type

PATTERN_COST = Cost(weight=200)


@object_type()
class WritingScorePoint:
    """The marks of one writing."""

    written_at: datetime = field("When it was started.")
    word_count: int = field("Its length in words.")
    score: int = field("From 0 to 100.")
    sensory: float = field("From 0 to 4.")
    emotion: float = field("From 0 to 2.")
    dialogue: float = field("From 0 to 2.")
    onomatopoeia: float = field("From 0 to 2.")


@object_type()
class FrequentWord:
    """A word that is used often."""

    word: str = field("Its dictionary form.")
    count: int = field("How often it is used in all.")


@object_type()
class RepeatedSpellingError:
    """A misspelling that was made more than once."""

    original: str = field("As it was written.")
    correction: str = field("As it should be.")
    count: int = field("How often.")


@object_type(cache_key=lambda patterns: patterns.content_hash)
class WritingPatterns:
    """What the newest 200 analysed writings show together."""

    writing_count: int = field("How many writings it covers.")
    average_score: float | None = field("Their mean score. Null without any.")
    trend: WritingTrend | None = field("Null with fewer than two writings.")
    points: list[WritingScorePoint] = field("Each writing's marks, oldest first.")
    frequent_words: list[FrequentWord] = field("The 20 most used, without names.")
    repeated_errors: list[RepeatedSpellingError] = field("The 20 most made.")
    content_hash: str = field("A SHA-256 over their texts. The result is cached under it.")
    computed_at: datetime = field("When it was worked out.")
