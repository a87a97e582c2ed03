from datetime import datetime

from datasources.study.catalogue.tables import ITEMS
from datasources.study.quizzes import queries, tables
from datasources.study.quizzes.tables import QUESTIONS, QUIZZES, QuizQuestionType
from datasources.study.words.entry import JlptLevel, StudyItemKind
from resolvers.study.quizzes import quizzes
from schema.kit.cache_ids import by_id
from schema.kit.directives import Cost
from schema.kit.fields import field, link, object_type, related
from schema.kit.relay import Node, entity
from schema.study.access import OWNER
from schema.study.items import StudyItem


@entity(QUESTIONS, OWNER)
class QuizQuestion(Node):
    """A question with four choices, of which one is right."""

    position: int = field("Its place in the quiz, from 1.")
    type: QuizQuestionType = field("What it asks.")
    prompt: str = field("The word or kanji, as it is written.")
    choices: list[str] = field("The meanings or readings to choose from.")
    given_choice: int | None = field("The index of the learner's choice, from 0.")
    correct_choice: int | None = field("The index of the right one. Null until answered.")
    is_correct: bool | None = field("Whether they agree. Null until answered.")
    item: StudyItem | None = link(
        ITEMS, "revealed_item_id", "What it is about. Null until answered."
    )
    answered_at: datetime | None = field("When it was answered.")


@entity(QUIZZES, OWNER)
class Quiz(Node):
    """One quiz session."""

    level: JlptLevel = field("The level that it asks about.")
    kind: StudyItemKind = field("Whether it asks about words or kanji.")
    started_at: datetime = field("When it was made.")
    ended_at: datetime | None = field("When its last question was answered, or it was finished.")
    archived_at: datetime | None = field("When its questions were removed. Its score stays.")
    question_count: int = field("How many questions it has.")
    answered_count: int = field("How many are answered.")
    correct_count: int = field("How many are answered rightly.")
    score: int = field("The right answers as a percentage of all its questions.")
    questions: list[QuizQuestion] = related(
        queries.questions, "In order. Empty once archived.", Cost(items=quizzes.MOST_QUESTIONS)
    )


@object_type(OWNER, of=tables.QuizItemStats, cache_key=by_id)
class QuizItemStats:
    """How a learner has done on one item in all quizzes."""

    item: StudyItem = link(ITEMS, "item_id", "The word or kanji.")
    attempts: int = field("How many questions about it they answered.")
    correct: int = field("How many of those rightly.")
    accuracy: float = field("The share of right answers, from 0 to 1.")
    last_answered_at: datetime = field("When they last answered one.")
