import datetime

from datasources.study.words.entry import JlptLevel, StudyItemKind
from schema.kit.cache_ids import by_value
from schema.kit.directives import Cost
from schema.kit.fields import field, object_type


@object_type()
class StudyProgress:
    """The cards of one level and kind. The four counts add up to `total`."""

    level: JlptLevel = field("The level.")
    kind: StudyItemKind = field("The kind.")
    total: int = field("How many such items the catalogue has.")
    new: int = field("Never reviewed, and not suspended.")
    learning: int = field("In the state LEARNING, and not suspended.")
    review: int = field("In the state REVIEW, and not suspended.")
    suspended: int = field("Suspended, in any state.")


@object_type(cache_key=by_value)
class StudyActivity:
    """What a learner did in some span of time."""

    reviews: int = field("Card reviews.")
    again: int = field("Reviews graded AGAIN.")
    hard: int = field("Reviews graded HARD.")
    good: int = field("Reviews graded GOOD.")
    easy: int = field("Reviews graded EASY.")
    new_cards: int = field("Cards reviewed for the first time.")
    recall_rate: float | None = field("The share of reviews not graded AGAIN, from 0 to 1.")
    quiz_answers: int = field("Quiz questions answered.")
    quiz_correct: int = field("Quiz questions answered rightly.")
    quiz_accuracy: float | None = field("The share of right answers, from 0 to 1.")


@object_type(cache_key=by_value)
class StudySummary:
    """All levels and all time."""

    new: int = field("Items never reviewed, and not suspended.")
    learning: int = field("Cards in the state LEARNING, and not suspended.")
    review: int = field("Cards in the state REVIEW, and not suspended.")
    suspended: int = field("Suspended cards.")
    activity: StudyActivity = field("Everything done so far.")


@object_type(cache_key=by_value)
class StudyDay:
    """One calendar day in the server's time zone."""

    date: datetime.date = field("The day.")
    activity: StudyActivity = field("What was done on it.")


@object_type(cache_key=by_value)
class StudyWeek:
    """Monday to Sunday."""

    days: list[StudyDay] = field("Its seven days.", Cost(items=7))
    activity: StudyActivity = field("Their sum.")


@object_type()
class StudyHeatmapDay:
    """One square of a heatmap."""

    date: datetime.date = field("The day.")
    count: int = field("Reviews and quiz answers.")
    shade: int = field("0 for none, then 1 to 4 in quarters of the heatmap's busiest day.")


@object_type(cache_key=by_value)
class StudyHeatmap:
    """A year of activity."""

    days: list[StudyHeatmapDay] = field("Every day, oldest first.", Cost(items=366))
    active_days: int = field("How many of them have any.")


@object_type(cache_key=by_value)
class StudyStreak:
    """Runs of days that each have a review or a quiz answer."""

    current: int = field("The run that reaches today or yesterday, in days.")
    longest: int = field("The longest run so far.")
    active_days: int = field("All such days.")
    last_active_on: datetime.date | None = field("The latest of them.")
