from datetime import datetime
from operator import attrgetter
from typing import TYPE_CHECKING, Annotated

import strawberry

from datasources.writings import counts
from datasources.writings.tables.learning import (
    LESSONS,
    STICKERS,
    StickerCategory,
    StickerConditionKind,
    StickerRarity,
)
from resolvers.writings.progress import stickers
from schema.accounts.access import SIGNED_IN
from schema.kit.cache_ids import by_id
from schema.kit.fields import field, link, object_type, related
from schema.kit.relay import Node, entity

if TYPE_CHECKING:
    from schema.writings.lesson import Lesson

LazyLesson = Annotated["Lesson", strawberry.lazy("schema.writings.lesson")]


@object_type(cache_key=by_id)
class StickerCondition:
    """What unlocks a sticker."""

    kind: StickerConditionKind = field("What is looked at.")
    threshold: int | None = field("For WRITING_COUNT, LEVEL and STREAK.")
    lesson: LazyLesson | None = link(LESSONS, "lesson_id", "For LESSON.")


@entity(STICKERS, SIGNED_IN)
class Sticker(Node):
    """A reward that the server grants, once to each student."""

    name: str = field("Its name.")
    description: str = field("What it is for.")
    image_url: str = related(
        stickers.image_urls, "Its picture. An uploaded one's address expires, like an `Image`'s."
    )
    category: StickerCategory = field("What kind of thing it rewards.")
    rarity: StickerRarity = field("How hard it is to get.")
    condition: StickerCondition = field("What unlocks it.", get=lambda sticker: sticker)
    unlock_count: int = related(counts.unlocks_of_sticker, "How many students have it.")
    is_active: bool = field("If false, it is left out of lists and granted no more.")


@object_type()
class StickerUnlock:
    """A sticker that a student has."""

    sticker: Sticker | None = link(STICKERS, "sticker_id", "The sticker.")
    unlocked_at: datetime = field("When they got it.", get=attrgetter("created_at"))
