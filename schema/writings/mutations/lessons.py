import strawberry
from strawberry import ID

from datasources.writings.language.exercises import ExerciseKind
from datasources.writings.tables.learning import LESSONS, STICKERS, LessonCategory
from datasources.writings.tables.teams import MOST_LEVEL
from resolvers.writings.progress import authoring, lessons
from schema.accounts.access import ADMIN
from schema.kit.directives import RateScope, per_minute
from schema.kit.fields import field
from schema.kit.inputs import input_type, line, many, number, ref, subject, text, value
from schema.kit.roots import mutation
from schema.writings.access import WRITER
from schema.writings.lesson import MOST_REQUIRED, MOST_REWARDS, Lesson, LessonAttempt
from schema.writings.student import Student

_MOST_EXERCISES = 30
_MOST_CHOICES = 10
_MOST_NUMBER = 10_000
_THEORY_LENGTH = 20_000


@input_type
class LessonExerciseInput:
    """A question with its answer."""

    kind: ExerciseKind = value("How it is answered.")
    prompt: str = text("The question.", most=1_000)
    choices: list[str] | None = many(line("For MULTIPLE_CHOICE.", most=300), most=_MOST_CHOICES)
    correct_choice: int | None = number("The right one's index.", 0, _MOST_CHOICES - 1)
    accepted_answers: list[str] | None = many(
        line("For SHORT_ANSWER the answers, for WRITING words to use one of.", most=300), most=50
    )
    min_words: int | None = number("For WRITING: different words for full marks.", 1, 500)
    explanation: str = text("Shown after an attempt.", most=2_000)


@input_type
class LessonAnswerInput:
    """The answer to one exercise."""

    choice: int | None = number("For MULTIPLE_CHOICE: an index.", 0, _MOST_CHOICES - 1)
    text: str | None = text("For the other kinds: plain text.", most=5_000, least=0)


@strawberry.input
class _Lists:
    examples: list[str] | None = many(text("Examples.", most=1_000), most=20)
    required_lesson_ids: list[ID] | None = many(
        ref(LESSONS, "Lessons to complete first.", any_group=True), most=MOST_REQUIRED
    )
    reward_sticker_ids: list[ID] | None = many(
        ref(STICKERS, "Stickers for completing it.", any_group=True), most=MOST_REWARDS
    )


@mutation(authoring.create_lesson, ADMIN)
class CreateLesson:
    """Adds a writing lesson."""

    class Input(_Lists):
        title: str = line("Its title.", most=100)
        description: str = text("What it teaches.", most=1_000)
        level: int = number("The level it is meant for.", 1, MOST_LEVEL)
        category: LessonCategory = value("What kind of thing it teaches.")
        order: int = number("Its place within its level.", 0, _MOST_NUMBER, default=0)
        theory: str = text("Markdown.", most=_THEORY_LENGTH)
        exercises: list[LessonExerciseInput] = many(value("One or more."), most=_MOST_EXERCISES)
        reward_experience: int = number("For completing it.", 0, _MOST_NUMBER, default=50)
        is_active: bool = value("Whether students get it.", default=True)

    class Payload:
        lesson: Lesson | None = field("The new lesson.")


@mutation(authoring.update_lesson, ADMIN)
class UpdateLesson:
    """Changes a writing lesson. A field left out stays. New exercises hide their answers again."""

    class Input(_Lists):
        lesson_id: ID = subject(LESSONS, "The lesson.")
        title: str | None = line("Its title.", most=100, clearable=False)
        description: str | None = text("What it teaches.", most=1_000, clearable=False)
        level: int | None = number("The level it is meant for.", 1, MOST_LEVEL, clearable=False)
        category: LessonCategory | None = value("What kind of thing it teaches.", clearable=False)
        order: int | None = number("Its place within its level.", 0, _MOST_NUMBER, clearable=False)
        theory: str | None = text("Markdown.", most=_THEORY_LENGTH, clearable=False)
        exercises: list[LessonExerciseInput] | None = many(
            value("All of them."), most=_MOST_EXERCISES
        )
        reward_experience: int | None = number(
            "For completing it.", 0, _MOST_NUMBER, clearable=False
        )
        is_active: bool | None = value("Whether students get it.", clearable=False)

    class Payload:
        lesson: Lesson | None = field("The lesson after the change.")


@mutation(lessons.submit, WRITER, per_minute(30, RateScope.CALLER))
class SubmitLessonAttempt:
    """Has the server mark the viewer's answers. The first attempt that passes earns the reward."""

    class Input:
        lesson_id: ID = ref(LESSONS, "The lesson.")
        answers: list[LessonAnswerInput] = many(
            value("One for each exercise, in order."), most=_MOST_EXERCISES
        )

    class Payload:
        attempt: LessonAttempt | None = field("The marked attempt.")
        student: Student | None = field("The viewer's student, with what it earned.")
