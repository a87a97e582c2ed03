"""Quizzes are made and marked here. A client only ever sends the index of its choice."""

from collections.abc import Sequence
from random import Random, SystemRandom
from typing import Any

from core.errors import Reason, UserError, UserErrorCode
from datasources.study.cards.queries import next_number
from datasources.study.catalogue import queries as catalogue
from datasources.study.catalogue.tables import StudyItem
from datasources.study.quizzes import queries
from datasources.study.quizzes.tables import (
    QUESTIONS,
    QUIZZES,
    Quiz,
    QuizQuestion,
    QuizQuestionType,
    QuizSource,
)
from datasources.study.stats import counting
from datasources.study.words.entry import JlptLevel, MeaningLanguage, StudyItemKind
from resolvers.context import Context
from resolvers.study import learners
from resolvers.study.quizzes.choices import Chooser, terms_near

MOST_QUESTIONS = 50
_POOL = 400


async def start(
    ctx: Context,
    level: JlptLevel,
    kind: StudyItemKind,
    question_count: int,
    source: QuizSource,
    language: MeaningLanguage,
    type: QuizQuestionType | None = None,
) -> Quiz:
    items = await queries.pick_items(
        ctx.db, ctx.user_id, (level, kind), source, type, language, question_count
    )
    pool = await catalogue.sample(ctx.db, level, kind, language, _POOL)
    related = await catalogue.sharing_terms(ctx.db, terms_near(items))
    made = await ctx.services.threads.run(
        ctx.caller, _make_questions, items, pool, related, type, language
    )
    if not made:
        message = Reason("TOO_FEW_QUIZ_ITEMS", "There are too few such items to make a quiz from.")
        raise UserError(UserErrorCode.WRONG_STATE, message)
    await learners.lock_own(ctx)
    quiz = await QUIZZES.insert(
        ctx.db,
        user_id=ctx.user_id,
        number=await next_number(ctx.db, QUIZZES, ctx.user_id),
        level=level,
        kind=kind,
        question_count=len(made),
        started_at=ctx.now,
    )
    owner = {"quiz_id": quiz.id, "user_id": quiz.user_id}
    rows = [one | owner | {"position": n} for n, one in enumerate(made, 1)]
    await QUESTIONS.insert_all(ctx.db, rows)
    return quiz


async def answer(ctx: Context, question: QuizQuestion, choice: int) -> tuple[QuizQuestion, Quiz]:
    if question.given_choice is not None:
        raise UserError(
            UserErrorCode.ALREADY_DONE,
            Reason("QUESTION_ANSWERED", "The question is answered."),
            "questionId",
        )
    quiz = await ctx.row(QUIZZES, question.quiz_id)
    if quiz.ended_at:
        raise UserError(
            UserErrorCode.EXPIRED, Reason("QUIZ_ENDED", "The quiz has ended."), "questionId"
        )
    now, today = ctx.now, ctx.services.clock.today()
    question = await QUESTIONS.update(
        ctx.db, question, given_choice=choice, answered_at=now, day=today
    )
    correct, answered = int(bool(question.is_correct)), quiz.answered_count + 1
    await queries.count_answer(ctx.db, question)
    await counting.tally(ctx.db, quiz.user_id, today, quiz_answers=1, quiz_correct=correct)
    return question, await QUIZZES.update(
        ctx.db,
        quiz,
        answered_count=answered,
        correct_count=quiz.correct_count + correct,
        ended_at=now if answered == quiz.question_count else None,
    )


async def finish(ctx: Context, quiz: Quiz) -> Quiz:
    return quiz if quiz.ended_at else await QUIZZES.update(ctx.db, quiz, ended_at=ctx.now)


def _make_questions(
    items: Sequence[StudyItem],
    pool: Sequence[StudyItem],
    related: Sequence[StudyItem],
    type: QuizQuestionType | None,
    language: MeaningLanguage,
) -> list[dict[str, Any]]:
    # A fresh seed for each quiz, so that one quiz's answers tell nothing about the next.
    random = Random(SystemRandom().getrandbits(256))
    chooser = Chooser(pool, related, language, random)
    made = []
    for item in items:
        for asked in [type] if type else random.sample(list(QuizQuestionType), 2):
            if found := chooser.choices(item, asked):
                about = {"item_id": item.id, "type": asked, "prompt": item.text}
                made.append(about | {"choices": found[0], "answer": found[1]})
                break
    return made
