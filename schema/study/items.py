from typing import TYPE_CHECKING, Annotated

import strawberry

from datasources.study.cards.queries import cards
from datasources.study.catalogue.tables import ITEMS
from datasources.study.quizzes.queries import item_stats
from datasources.study.words.entry import JlptLevel, MeaningLanguage, StudyItemKind
from resolvers.study.catalogue import finding
from schema.accounts.access import ACCOUNT
from schema.kit.directives import PUBLIC, Cost
from schema.kit.fields import field, object_type, related
from schema.kit.inputs import value
from schema.kit.keys import CALLER
from schema.kit.relay import Node, entity

if TYPE_CHECKING:
    from schema.study.cards import Card
    from schema.study.quizzes import QuizItemStats

LazyCard = Annotated["Card", strawberry.lazy("schema.study.cards")]
LazyStats = Annotated["QuizItemStats", strawberry.lazy("schema.study.quizzes")]


@object_type()
class StudyExample:
    """A sentence from Tatoeba (CC BY 2.0 FR)."""

    japanese: str = field("The sentence.")
    english: str = field("Its translation.")


class _In:
    language: MeaningLanguage = value("The language wanted.", default=MeaningLanguage.EN)


@entity(ITEMS, PUBLIC)
class StudyItem(Node):
    """A word or a kanji of the catalogue."""

    key: str = field(
        "Never changes. A word's is its spelling, with `:reading` or `:2` added if a homograph"
        " came first. A kanji's is like `N5_K_0001`."
    )
    level: JlptLevel = field("Its level.")
    kind: StudyItemKind = field("Whether it is a word or a kanji.")
    text: str = field("How it is written.")
    reading: str | None = field("Its first reading. A word in kana is its own.")
    readings: list[str] = field(
        "Empty for a word in kana. A kanji's on readings are in katakana, and its kun readings in"
        " hiragana, with a dot before their endings."
    )
    meanings: list[str] = related(
        finding.meanings, "What it means. In another language if it lacks this one.", args=_In
    )
    languages: list[MeaningLanguage] = field("Those it has meanings in.", get=finding.languages)
    strokes: int | None = field("A kanji's strokes.", get=lambda item: item.details.get("strokes"))
    examples: list[StudyExample] = field(
        "Sentences that use a word.", Cost(items=2), get=finding.examples
    )
    viewer_card: LazyCard | None = related(
        cards,
        "The viewer's card, once they have reviewed or suspended it.",
        ACCOUNT,
        by=(CALLER, "id"),
    )
    viewer_quiz_stats: LazyStats | None = related(
        item_stats,
        "How the viewer has done on it, if a quiz asked.",
        ACCOUNT,
        by=(CALLER, "id"),
    )
