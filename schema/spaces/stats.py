import datetime

from datasources.spaces import tables
from resolvers.spaces import live, members, stats
from schema.kit.cache_ids import by_id, by_value
from schema.kit.directives import Cost
from schema.kit.fields import field, object_type, related
from schema.kit.inputs import number
from schema.spaces.access import VIEW_LIMITED_STATS, VIEW_STATS

MAX_DAYS = 366


@object_type()
class DailyCount:
    """A count for one day in the server's time zone."""

    date: datetime.date = field("The day.")
    count: int = field("The count.")


@object_type(cache_key=by_value)
class SpaceModerationCounts:
    """Moderation since the space was created."""

    mutes: int = field("Mutes imposed.")
    kicks: int = field("Members kicked, with or without a ban.")
    bans: int = field("Bans imposed.")
    deleted_messages: int = field("Messages deleted. Private messages are not counted.")


class _Days:
    days: int = number("How many days, ending today.", 1, MAX_DAYS, default=30)


@object_type(VIEW_LIMITED_STATS, of=tables.Space, cache_key=by_id)
class SpaceStats:
    """A space's figures."""

    member_count: int = related(members.counts, "How many members it has.")
    present_count: int | None = related(live.present_counts, "How many are present now.")
    messages_per_day: list[DailyCount] = related(
        stats.messages_per_day,
        "Messages and announcements, oldest day first. Private messages are not counted.",
        Cost(weight=100, sized_by="days"),
        args=_Days,
    )
    peak_present: int | None = field("The most that were ever present at once.", VIEW_STATS)
    moderation: SpaceModerationCounts | None = related(
        stats.moderation, "How much moderation there has been.", VIEW_STATS, Cost(weight=100)
    )


@object_type()
class Export:
    """A file for the client to save as it is, encoded as UTF-8."""

    filename: str = field("A name for the file.")
    content_type: str = field("Its media type.")
    content: str = field("Its text. CSV starts with a byte-order mark, which Excel needs.")
