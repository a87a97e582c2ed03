from strawberry import ID

from datasources.study.quizzes.tables import QUESTIONS, QUIZZES, QuizQuestionType, QuizSource
from datasources.study.words.entry import JlptLevel, MeaningLanguage, StudyItemKind
from resolvers.study.quizzes import quizzes
from resolvers.study.quizzes.choices import CHOICES
from schema.accounts.access import ACCOUNT
from schema.kit.directives import Cost, RateScope, per_minute
from schema.kit.fields import field
from schema.kit.inputs import number, subject, value
from schema.kit.roots import mutation
from schema.study.access import OWNER
from schema.study.quizzes import Quiz, QuizQuestion


@mutation(quizzes.start, ACCOUNT, per_minute(20, RateScope.CALLER), Cost(weight=5_000))
class StartQuiz:
    """Makes a quiz. It is shorter than asked if too few items fit. Quizzes have no daily limit."""

    class Input:
        level: JlptLevel = value("The level to ask about.")
        kind: StudyItemKind = value("Words or kanji.", default=StudyItemKind.WORD)
        type: QuizQuestionType | None = value("What to ask. A mix if left out.")
        question_count: int = number("How many questions.", 1, quizzes.MOST_QUESTIONS, default=10)
        source: QuizSource = value("Which items to ask about.", default=QuizSource.ALL)
        language: MeaningLanguage = value("The language of meanings.", default=MeaningLanguage.EN)

    class Payload:
        quiz: Quiz | None = field("The new quiz.")


@mutation(quizzes.answer, OWNER)
class AnswerQuizQuestion:
    """Marks a choice. A question is answered once, and the last answer ends its quiz."""

    class Input:
        question_id: ID = subject(QUESTIONS, "The question.")
        choice: int = number("An index into its `choices`.", 0, CHOICES - 1)

    class Payload:
        question: QuizQuestion | None = field("The question, now with its answer.")
        quiz: Quiz | None = field("The quiz, with its score so far.")


@mutation(quizzes.finish, OWNER)
class FinishQuiz:
    """Ends a quiz early. Questions left count against its score, but not in any stats."""

    class Input:
        quiz_id: ID = subject(QUIZZES, "The quiz.")

    class Payload:
        quiz: Quiz | None = field("The ended quiz.")
