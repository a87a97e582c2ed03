"""Creating, changing and deleting a guide."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from uuid import UUID

from core.absent import ABSENT, Absent, given
from datasources.places import stats
from datasources.places.tables import GUIDES, MEMBERS, Guide, GuideAction, GuideRole, RatingTier
from resolvers.accounts.profile import locked_self
from resolvers.context import Context
from resolvers.deleting import delete_group
from resolvers.places import log


@dataclass(frozen=True)
class RatingLabel:
    tier: RatingTier
    label: str


def labels(guide: Guide) -> list[RatingLabel]:
    return [RatingLabel(tier, guide.labels.get(tier, tier.value)) for tier in RatingTier]


async def create(ctx: Context, name: str, nickname: str, description: str | None = None) -> Guide:
    await locked_self(ctx)
    guide = await GUIDES.insert(ctx.db, name=name, description=description, created_at=ctx.now)
    await MEMBERS.insert(
        ctx.db,
        guide_id=guide.id,
        user_id=ctx.user_id,
        nickname=nickname,
        role=GuideRole.OWNER,
        joined_at=ctx.now,
    )
    await log.record(ctx, GuideAction.GUIDE_CREATED, guide)
    return guide


async def update(
    ctx: Context,
    guide: Guide,
    name: str | Absent = ABSENT,
    description: str | Absent | None = ABSENT,
) -> Guide:
    if changes := given(name=name, description=description):
        await log.record(ctx, GuideAction.GUIDE_UPDATED, guide, changed=sorted(changes))
    return await GUIDES.update(ctx.db, guide, **changes)


async def set_labels(
    ctx: Context, guide: Guide, labels: Sequence[Mapping[str, str | None]]
) -> Guide:
    merged = guide.labels | {str(one["tier"]): one.get("label") for one in labels}
    await log.record(ctx, GuideAction.GUIDE_UPDATED, guide, changed=["ratingLabels"])
    kept = {tier: label for tier, label in merged.items() if label}
    return await GUIDES.update(ctx.db, guide, labels=kept)


async def recompute_stats(ctx: Context, guide: Guide) -> int:
    corrected = await stats.recompute(ctx.db, guide.id)
    await log.record(ctx, GuideAction.STATS_RECOMPUTED, guide, count=corrected)
    return corrected


async def delete(ctx: Context, guide: Guide) -> UUID:
    await log.record(ctx, GuideAction.GUIDE_DELETED, guide)
    await delete_group(ctx, GUIDES, guide)
    return guide.id
