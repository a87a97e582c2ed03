"""Topics for everyone, for a team, and for one writer."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from core.errors import Reason, UserError, UserErrorCode
from datasources.listing import Items
from datasources.writings import counts, listings
from datasources.writings.language.html import clean_html
from datasources.writings.tables import WritingAuditAction as Action
from datasources.writings.tables.teams import TEAMS, Team
from datasources.writings.tables.topics import (
    SYSTEM_HOME,
    TOPICS,
    Topic,
    TopicCategory,
    TopicDifficulty,
    TopicScope,
)
from permissions.checks import require
from permissions.writings.rules import WritingRule
from permissions.writings.teams import whole_user
from resolvers.admin import audit
from resolvers.context import Context
from resolvers.writings import own

_AUDITED = ("title", "description", "category", "difficulty", "is_active")


async def visible(
    ctx: Context,
    parents: Sequence[object],
    scope: TopicScope | None = None,
    category: TopicCategory | None = None,
    difficulty: TopicDifficulty | None = None,
    include_inactive: bool = False,
) -> list[Items]:
    key = (whole_user(ctx.viewer), ctx.viewer.admin, scope, category, difficulty, include_inactive)
    return [listings.TOPICS_OF_USER.of(*key)] * len(parents)


def fill(ctx: Context, template: str | None) -> str | None:
    return template and template.replace("{date}", ctx.services.clock.today().isoformat())


async def title_templates(
    ctx: Context, topics: Sequence[Topic], filled: bool = True
) -> list[str | None]:
    return [fill(ctx, t.title_template) if filled else t.title_template for t in topics]


async def content_templates(
    ctx: Context, topics: Sequence[Topic], filled: bool = True
) -> list[str | None]:
    return [fill(ctx, t.content_template) if filled else t.content_template for t in topics]


async def create(ctx: Context, team: Team | None = None, **values: Any) -> Topic:
    if team is None:
        me = await own.writer(ctx)
        return await _insert(ctx, TopicScope.PERSONAL, me.home_id, student_id=me.id, **values)
    await TEAMS.lock_group(ctx.db, team.id)
    await require(ctx.reads, WritingRule.TEAM_OWNER, ctx.viewer, team)
    return await _insert(ctx, TopicScope.TEAM, team.id, team_id=team.id, **values)


async def create_for_all(ctx: Context, **values: Any) -> Topic:
    topic = await _insert(ctx, TopicScope.SYSTEM, SYSTEM_HOME, **values)
    await audit.record(ctx, Action.SYSTEM_TOPIC_CREATED, topic)
    return topic


async def _insert(ctx: Context, scope: TopicScope, home_id: UUID, **values: Any) -> Topic:
    return await TOPICS.insert(
        ctx.db, scope=scope, home_id=home_id, created_at=ctx.now, **_columns(values)
    )


async def update(ctx: Context, topic: Topic, **changes: Any) -> Topic:
    changed = await TOPICS.update(ctx.db, topic, **_columns(changes))
    if changes and topic.scope is TopicScope.SYSTEM:
        differences = audit.differences(topic, changed, *_AUDITED)
        await audit.record(ctx, Action.SYSTEM_TOPIC_UPDATED, topic, changes=differences)
    return changed


async def delete(ctx: Context, topic: Topic) -> UUID:
    if await ctx.reads.one(counts.topic_uses, topic.id):
        message = Reason("TOPIC_IN_USE", "Writings use this topic. Make it inactive instead.")
        raise UserError(UserErrorCode.WRONG_STATE, message, "topicId")
    await TOPICS.delete(ctx.db, topic.id)
    if topic.scope is TopicScope.SYSTEM:
        await audit.record(ctx, Action.SYSTEM_TOPIC_DELETED, topic)
    return topic.id


def _columns(values: dict[str, Any]) -> dict[str, Any]:
    if template := values.get("content_template"):
        values["content_template"] = clean_html(template, "contentTemplate")
    return values | {
        name: [] for name in ("keywords", "example_prompts") if not values.get(name, 1)
    }
