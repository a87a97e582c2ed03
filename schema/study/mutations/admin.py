from strawberry import ID

from datasources.accounts.tables import USERS
from datasources.files.tables import FileKind
from datasources.study.words.entry import MeaningLanguage
from resolvers.study.catalogue import importing
from resolvers.study.quizzes import item_stats
from resolvers.study.stats import recompute
from schema.accounts.access import ADMIN
from schema.kit.directives import Cost, RateScope, per_minute
from schema.kit.fields import field, object_type
from schema.kit.inputs import number, subject, upload, value
from schema.kit.roots import mutation


@object_type()
class WordImportReport:
    """What an import did, or on a dry run would do."""

    language: MeaningLanguage = field("The language that its meanings were taken to be in.")
    new_count: int = field("How many items are new.")
    updated_count: int = field("How many got other meanings in that language.")
    unchanged_count: int = field("How many were there already, just as the file has them.")
    other_level_count: int = field("How many keep a level other than the file's.")


@object_type()
class StudyStatsDrift:
    """A running count that differed from a full recount."""

    part: str = field("A level and kind such as `N5 WORD`, a date, or `total`.")
    counter: str = field("The name of the count.")
    stored: int = field("Its running value.")
    actual: int = field("Its value when counted again.")


@mutation(
    importing.import_words,
    ADMIN,
    per_minute(30, RateScope.CALLER),
    Cost(weight=10_000),
    stepwise=True,
)
class ImportWords:
    """Adds a table's words and kanji to the catalogue, and its meanings to those already there.

    If any row is wrong, nothing changes and each problem is a BAD_FILE user error.
    """

    class Input:
        file_id: ID = upload("From `POST /files?kind=document`.", FileKind.DOCUMENT)
        language: MeaningLanguage | None = value(
            "The language of its meanings. If left out: KO if any has Hangul, else EN."
        )
        dry_run: bool = value("Whether to only show what would happen.", default=False)

    class Payload:
        report: WordImportReport | None = field("What was added and changed.")


@mutation(recompute.recompute, ADMIN, Cost(weight=1_000))
class RecomputeStudyStats:
    """Counts a learner's stats again from their cards, reviews and quizzes, and corrects them."""

    class Input:
        user_id: ID = subject(USERS, "The learner.")
        dry_run: bool = value("Whether to only report.", default=False)

    class Payload:
        drift: list[StudyStatsDrift] | None = field("Empty if every count was right.")


@mutation(item_stats.clear, ADMIN, Cost(weight=1_000))
class ClearQuizItemStats:
    """Deletes every learner's quiz stats for items they have not answered lately. Totals stay."""

    class Input:
        older_than_days: int = number("The days since the last answer.", 1, 36_500)

    class Payload:
        cleared_count: int | None = field("How many were deleted.")
