from datetime import datetime
from operator import attrgetter

from datasources.writings import counts
from datasources.writings.language.exercises import PASS_MARK, ExerciseKind
from datasources.writings.tables.learning import ATTEMPTS, LESSONS, LessonCategory
from permissions.writings.rules import WritingRule
from resolvers.writings.progress import lessons
from schema.accounts.access import SIGNED_IN
from schema.kit.directives import Cost, requires
from schema.kit.fields import field, link, object_type, related
from schema.kit.relay import Node, entity
from schema.writings.access import SELF_OR_OWNER
from schema.writings.sticker import Sticker

MOST_REQUIRED = 10
MOST_REWARDS = 5


@object_type()
class LessonExercise:
    """A question, without its answer."""

    kind: ExerciseKind = field("How it is answered.")
    prompt: str = field("The question.")
    choices: list[str] = field("For MULTIPLE_CHOICE. Else empty.")
    min_words: int | None = field("For WRITING: how many different words earn full marks.")


@object_type()
class LessonSolution:
    """The answer to an exercise."""

    correct_choice: int | None = field("For MULTIPLE_CHOICE: the right index, from 0.")
    accepted_answers: list[str] = field("For SHORT_ANSWER the answers, for WRITING words to use.")
    explanation: str = field("Why.")


@entity(LESSONS, SIGNED_IN)
class Lesson(Node):
    """Something to learn about writing, with exercises that the server marks."""

    title: str = field("Its title.")
    description: str = field("What it teaches.")
    level: int = field("The level it is meant for, from 1 to 100. It keeps nobody out.")
    category: LessonCategory = field("What kind of thing it teaches.")
    order: int = field("Its place among the lessons of its level.", get=attrgetter("position"))
    theory: str = field("Markdown, as written. Render it with raw HTML turned off.")
    examples: list[str] = field("Examples, as plain text.")
    exercises: list[LessonExercise] = field("In order.", get=lessons.exercises)
    solutions: list[LessonSolution] | None = field(
        "One for each exercise.", requires(WritingRule.LESSON_ATTEMPTED), get=lessons.exercises
    )
    required_lessons: list["Lesson"] = related(
        lessons.required, "Those to complete first.", Cost(items=MOST_REQUIRED)
    )
    reward_experience: int = field("The experience for completing it.")
    reward_stickers: list[Sticker] = related(
        lessons.reward_stickers, "The stickers for completing it.", Cost(items=MOST_REWARDS)
    )
    completion_count: int = related(counts.completions, "How many have completed it.")
    average_score: float | None = related(
        counts.average_first_score, "Of first attempts, as later ones may have seen the answers."
    )
    is_active: bool = field("If false, it is left out of lists and takes no attempts.")
    viewer_has_completed: bool = related(lessons.are_completed, "Whether the viewer has passed it.")
    viewer_can_attempt: bool = related(
        lessons.are_unlocked, "Whether the viewer has completed the active lessons it requires."
    )


@object_type()
class LessonMark:
    """One answer, and what it earned."""

    choice: int | None = field("The choice given.")
    text: str | None = field("The text given.")
    score: int = field("From 0 to 100.")


@entity(ATTEMPTS, SELF_OR_OWNER)
class LessonAttempt(Node):
    """One try at a lesson's exercises."""

    lesson: Lesson | None = link(LESSONS, "lesson_id", "The lesson.")
    number: int = field("Which of the student's tries at it this is, from 1.")
    marks: list[LessonMark] = field("One for each exercise it had then.", get=lessons.marks)
    score: int = field("The mean of the marks, from 0 to 100.")
    passed: bool = field(f"Whether the score is {PASS_MARK} or more.")
    completed_lesson: bool = field("True for the first that passed, which alone earns the reward.")
    created_at: datetime = field("When it was handed in.")
