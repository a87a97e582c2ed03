"""What to study next: due cards, then new ones. No read here goes through all of a user's cards."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from uuid import UUID

from datasources.listing import Items, Slice
from datasources.study.cards import queries
from datasources.study.cards.listings import DUE_CARDS
from datasources.study.cards.queries import NewItems
from datasources.study.cards.tables import Card, CardState, StudySession
from datasources.study.stats.queries import cards_begun
from datasources.study.words.entry import JlptLevel, StudyItemKind
from permissions.study.owners import Learner
from resolvers import paging
from resolvers.context import Context
from resolvers.study import learners
from resolvers.study.cards import cards
from resolvers.study.cards.scheduling import Outcome
from resolvers.study.stats.progress import Progress, of_learners


@dataclass(frozen=True)
class Queue:
    learner: Learner
    level: JlptLevel | None
    kind: StudyItemKind | None
    day: date
    room: int = 2**31
    """How many more cards its session takes."""

    @property
    def due(self) -> Items:
        return DUE_CARDS.of(self.learner.id, self.level, self.kind, self.day)


@dataclass(frozen=True)
class Entry:
    item_id: UUID
    card: Card | None = None

    @property
    def state(self) -> CardState:
        return self.card.state if self.card else CardState.NEW


async def of_owners(
    ctx: Context,
    owners: Sequence[Learner],
    level: JlptLevel | None = None,
    kind: StudyItemKind | None = None,
) -> list[Queue]:
    return [Queue(owner, level, kind, ctx.services.clock.today()) for owner in owners]


async def of_sessions(ctx: Context, sessions: Sequence[StudySession]) -> list[Queue]:
    today, now = ctx.services.clock.today(), ctx.now
    rooms = [one.card_limit - one.review_count if one.is_open(now) else 0 for one in sessions]
    return [
        Queue(Learner(one.user_id), one.level, one.kind, today, room)
        for one, room in zip(sessions, rooms, strict=True)
    ]


async def due_counts(ctx: Context, queues: Sequence[Queue]) -> list[int]:
    counts = await paging.counts(ctx, [queue.due for queue in queues])
    return [min(count, queue.room) for queue, count in zip(queues, counts, strict=True)]


async def new_counts(ctx: Context, queues: Sequence[Queue]) -> list[int]:
    found = zip(queues, await due_counts(ctx, queues), await _new_shelves(ctx, queues), strict=True)
    return [min(queue.room - due, sum(size for _, size in new)) for queue, due, new in found]


async def new_cards_left(ctx: Context, queues: Sequence[Queue]) -> list[int]:
    """The daily setting holds across all levels."""
    allowed = await learners.new_cards_per_day(ctx, [queue.learner for queue in queues])
    begun = await ctx.reads.many(cards_begun, [(queue.learner.id, queue.day) for queue in queues])
    return [max(0, most - used) for most, used in zip(allowed, begun, strict=True)]


async def entries(ctx: Context, queues: Sequence[Queue], first: int) -> list[list[Entry]]:
    slices = [Slice(queue.due.key, first, False, None, None) for queue in queues]
    due = await ctx.reads.many(DUE_CARDS.readers(None).slices, slices)
    found = [[Entry(card.item_id, card) for card in listed] for listed in due]
    wanted = [
        (index, NewItems(queues[index].learner.id, shelf.level, shelf.kind, shelf.passed, size))
        for index, shelves in enumerate(await _new_shelves(ctx, queues))
        for shelf, size in shelves
        if len(found[index]) < first
    ]
    new = await ctx.reads.many(queries.new_items, [key for _, key in wanted])
    for (index, _), item_ids in zip(wanted, new, strict=True):
        found[index] += map(Entry, item_ids)
    return [listed[: min(first, queue.room)] for queue, listed in zip(queues, found, strict=True)]


async def previews(ctx: Context, listed: Sequence[Entry]) -> list[list[Outcome]]:
    return await cards.previews(ctx, [entry.card for entry in listed])


async def _new_shelves(ctx: Context, queues: Sequence[Queue]) -> list[list[tuple[Progress, int]]]:
    """The shelves that each queue's new cards come from, and how many from each."""
    found: list[list[tuple[Progress, int]]] = []
    progress = await of_learners(ctx, [queue.learner for queue in queues])
    for queue, shelves, left in zip(
        queues, progress, await new_cards_left(ctx, queues), strict=True
    ):
        found.append([])
        for shelf in shelves:
            if shelf.within(queue.level, queue.kind) and (size := min(left, shelf.new)) > 0:
                found[-1].append((shelf, size))
                left -= size
    return found
