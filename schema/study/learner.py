from datetime import date

from datasources.study.cards import listings
from datasources.study.cards.tables import CardState
from datasources.study.quizzes import queries
from permissions.study import owners
from resolvers.study import learners
from resolvers.study.cards import cards, queue, sessions
from resolvers.study.stats import activity, progress
from schema.kit.cache_ids import by_id
from schema.kit.directives import Cost
from schema.kit.fields import object_type, related
from schema.kit.inputs import number, value
from schema.kit.keys import Argument, Constant
from schema.kit.relay import Connection, paged
from schema.study import stats
from schema.study.access import OWNER, OWNER_OR_ADMIN, ByShelf, item_key
from schema.study.cards import Card, CardReview
from schema.study.quizzes import Quiz, QuizItemStats
from schema.study.sessions import StudyQueue, StudySession


class _Cards(ByShelf):
    state: CardState | None = value("Only cards in this state.")
    suspended: bool | None = value("Only suspended cards, or only the others.")


class _Item:
    item_key: str = item_key()


class _Days:
    last: int = number("How many days.", 1, 366, default=30)
    until: date | None = value("The last of them. Today if left out.")


class _Week:
    of: date | None = value("Any day in it. Today if left out.")


class _Year:
    year: int | None = number("A calendar year. If left out, the last 365 days.", 1970, 2999)


class _Ended:
    ended: bool | None = value("Only quizzes that have ended, or only open ones.")


@object_type(OWNER_OR_ADMIN, of=owners.Learner, cache_key=by_id)
class Learner:
    """One user's cards, stats and quizzes."""

    new_cards_per_day: int = related(
        learners.new_cards_per_day, "The most new cards a day, over all levels."
    )
    queue: StudyQueue = related(queue.of_owners, "What is left to study today.", args=ByShelf)
    card: Card | None = related(
        cards.by_item_key, "The card of an item that was reviewed or suspended.", args=_Item
    )
    cards: Connection[Card] = paged(
        listings.CARDS_OF_USER,
        "All cards, newest first.",
        args=_Cards,
        by=("id", Argument("level"), Argument("kind"), Argument("state"), Argument("suspended")),
    )
    reviews: Connection[CardReview] = paged(
        listings.REVIEWS_OF_USER, "The review log, newest first."
    )
    current_session: StudySession | None = related(
        sessions.current, "The open study session, to resume after a reload."
    )
    sessions: Connection[StudySession] = paged(listings.SESSIONS_OF_USER, "Newest first.")

    progress: list[stats.StudyProgress] = related(
        progress.of_learners, "Each level and kind, from N5.", Cost(items=10), args=ByShelf
    )
    summary: stats.StudySummary = related(activity.summaries, "All levels and all time.")
    today: stats.StudyDay = related(activity.today, "Today's activity.")
    days: list[stats.StudyDay] = related(
        activity.days, "Daily activity, oldest first.", Cost(sized_by="last"), args=_Days
    )
    week: stats.StudyWeek = related(activity.weeks, "A week's activity.", args=_Week)
    heatmap: stats.StudyHeatmap = related(activity.heatmaps, "A year's activity.", args=_Year)
    streak: stats.StudyStreak = related(activity.streaks, "The current and longest streak.")

    quizzes: Connection[Quiz] | None = paged(
        queries.QUIZZES_OF_USER, "Newest first.", OWNER, args=_Ended
    )
    quiz_item_stats: Connection[QuizItemStats] | None = paged(
        queries.STATS_OF_USER,
        "Every item answered, the weakest first.",
        OWNER,
        args=ByShelf,
        by=("id", Argument("level"), Argument("kind"), Constant(False)),
    )
    weakest_items: Connection[QuizItemStats] | None = paged(
        queries.STATS_OF_USER,
        "Those with a wrong answer, the weakest first.",
        OWNER,
        args=ByShelf,
        by=("id", Argument("level"), Argument("kind"), Constant(True)),
    )
