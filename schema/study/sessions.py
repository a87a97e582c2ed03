from datetime import datetime

from datasources.study.cards import listings
from datasources.study.cards.tables import SESSIONS, CardState
from datasources.study.catalogue.tables import ITEMS
from datasources.study.words.entry import JlptLevel, StudyItemKind
from resolvers.study.cards import queue, sessions
from schema.kit.cache_ids import by_value
from schema.kit.directives import Cost
from schema.kit.fields import field, link, object_type, related
from schema.kit.inputs import number
from schema.kit.relay import Connection, Node, entity, paged
from schema.study.access import OWNER_OR_ADMIN
from schema.study.cards import Card, CardPreview, CardReview
from schema.study.items import StudyItem


@object_type()
class StudyQueueEntry:
    """Something to review. Pass its item's `key` to `reviewCard`."""

    item: StudyItem = link(ITEMS, "item_id", "The word or kanji.")
    state: CardState = field("NEW, or the state of the due card.")
    card: Card | None = field("The due card. Null for a new one.")
    previews: list[CardPreview] = related(queue.previews, "From AGAIN to EASY.", Cost(items=4))


class _First:
    first: int = number("How many to take.", 1, 100, default=20)


@object_type(cache_key=by_value)
class StudyQueue:
    """What is left to study today. A review takes its card off, so read it again for more."""

    due_count: int = related(queue.due_counts, "How many cards are due.")
    new_count: int = related(queue.new_counts, "How many new cards follow them.")
    entries: list[StudyQueueEntry] = related(
        queue.entries,
        "Due cards, the longest overdue first. Then new ones, in the catalogue's order.",
        Cost(sized_by="first"),
        args=_First,
    )


@entity(SESSIONS, OWNER_OR_ADMIN)
class StudySession(Node):
    """A sitting in which cards of one level are reviewed."""

    level: JlptLevel = field("The level of its cards.")
    kind: StudyItemKind | None = field("The kind of its cards. Null for both.")
    started_at: datetime = field("When it started.")
    ends_at: datetime = field("When its time is up, or when it was finished.")
    is_open: bool = related(sessions.are_open, "Whether it has not ended yet.")
    card_limit: int = field("The most reviews that it takes.")
    review_count: int = field("How many it has, without those undone.")
    queue: StudyQueue = related(queue.of_sessions, "What it can still take. Empty once it ends.")
    reviews: Connection[CardReview] = paged(
        listings.REVIEWS_OF_SESSION, "Its reviews, newest first.", by=("id", "user_id")
    )


@object_type(cache_key=by_value)
class StudyAllowance:
    """How many study sessions the viewer may start today."""

    limit: int | None = field("0 for a guest, 1 without a membership, and null for a member.")
    used: int = field("How many they have started today.")
    can_start: bool = field("Whether the limit allows another.")
    resets_at: datetime = field("The next midnight, when `used` returns to 0.")
