from collections.abc import Sequence

from datasources.study.cards import queries
from datasources.study.cards.tables import CARDS, Card, CardGrade
from datasources.study.catalogue import queries as catalogue
from datasources.study.catalogue.tables import StudyItem
from datasources.study.stats import counting
from permissions.study.owners import Learner
from resolvers.context import Context
from resolvers.study import learners
from resolvers.study.cards.scheduling import Outcome, outcome
from resolvers.study.catalogue.finding import named_item


async def by_item_key(ctx: Context, owners: Sequence[Learner], item_key: str) -> list[Card | None]:
    item = await ctx.reads.one(catalogue.by_key, item_key)
    if item is None:
        return [None] * len(owners)
    return await ctx.reads.many(queries.cards, [(owner.id, item.id) for owner in owners])


async def previews(ctx: Context, cards: Sequence[Card | None]) -> list[list[Outcome]]:
    today = ctx.services.clock.today()
    return [[outcome(card, grade, today) for grade in CardGrade] for card in cards]


async def own_card(ctx: Context, item: StudyItem) -> Card:
    """The viewer's card, made now if they have none. Needs their lock."""
    card = await ctx.reads.one(queries.cards, (ctx.user_id, item.id))
    return card or await CARDS.insert(
        ctx.db,
        user_id=ctx.user_id,
        item_id=item.id,
        level=item.level,
        kind=item.kind,
        created_at=ctx.now,
    )


async def set_suspended(ctx: Context, item_key: str, suspended: bool) -> Card:
    await learners.lock_own(ctx)
    card = await own_card(ctx, await named_item(ctx, item_key))
    changed = await CARDS.update(ctx.db, card, suspended=suspended)
    await counting.move(ctx.db, card, changed)
    return changed
