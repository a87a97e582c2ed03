from datetime import date, datetime

from datasources.study.cards import listings
from datasources.study.cards.tables import CARDS, REVIEWS, CardGrade, CardState
from datasources.study.catalogue.tables import ITEMS
from resolvers.study.cards import cards
from resolvers.study.cards.scheduling import day_number
from schema.kit.directives import Cost
from schema.kit.fields import field, link, object_type, related
from schema.kit.relay import Connection, Node, entity, paged
from schema.study.access import OWNER_OR_ADMIN
from schema.study.items import LazyCard, StudyItem


@object_type()
class CardPreview:
    """What one grade would do to a card today."""

    grade: CardGrade = field("The grade.")
    interval_days: int = field("The days until it would be due again.")
    due: date = field("When it would be due.")
    state: CardState = field("The state that it would have.")


@entity(REVIEWS, OWNER_OR_ADMIN)
class CardReview(Node):
    """An entry of the review log. An undo removes it."""

    card: LazyCard | None = link(CARDS, "card_id", "The card, as it is now.")
    grade: CardGrade = field("The grade given.")
    state_before: CardState = field("The card's state until then.")
    interval_days: int = field("The interval that the review gave.")
    day: date = field("The day that it counts for.")
    reviewed_at: datetime = field("When it happened.")


@entity(CARDS, OWNER_OR_ADMIN)
class Card(Node):
    """One learner's schedule for one word or kanji."""

    item: StudyItem = link(ITEMS, "item_id", "The word or kanji.")
    state: CardState = field("How far it has come.")
    due: date | None = field("When to review it next. Null while it is new.")
    due_day: int | None = field(
        "`due` in days since 1970-01-01.", get=lambda card: day_number(card.due)
    )
    last_reviewed: date | None = field("When it was last reviewed.")
    last_reviewed_day: int | None = field(
        "`lastReviewed` in days since 1970-01-01.", get=lambda card: day_number(card.last_reviewed)
    )
    interval_days: int | None = field("The days from `lastReviewed` to `due`.")
    stability: float | None = field("The days in which the chance of recall falls to 90%.")
    difficulty: float | None = field("From 1 to 10.")
    repetitions: int = field("How many times it has been reviewed.")
    lapses: int = field("How many times it got AGAIN after its first review.")
    suspended: bool = field("Whether it is kept out of the queue.")
    previews: list[CardPreview] = related(cards.previews, "From AGAIN to EASY.", Cost(items=4))
    reviews: Connection[CardReview] = paged(
        listings.REVIEWS_OF_CARD, "Its log, newest first.", by=("id", "user_id")
    )
