"""Puts what a super admin does as the owner of someone else's space into the audit log."""

import dataclasses
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from datasources.admin.tables import AdminAction
from datasources.spaces.tables import SPACES
from permissions import spaces
from permissions.checks import verdicts
from permissions.rule import Rule
from resolvers.admin import audit
from resolvers.context import Context


@asynccontextmanager
async def audited(ctx: Context, field: str, rule: Rule | None, subject: Any) -> AsyncIterator[None]:
    """Around a mutation: records it if only the platform role let the viewer pass its rule."""
    space = None
    if rule is not None and rule in spaces.CHECKS:
        ordinary = dataclasses.replace(ctx.viewer, role=None)
        if any(await verdicts(ctx.reads, rule, [(ordinary, subject)])):
            space = await ctx.reads.one(SPACES.by_id, subject.group_id)
    yield
    if space is not None:
        changes = {"mutation": (None, field.removeprefix("Mutation."))}
        await audit.record(ctx, AdminAction.SPACE_OVERRIDDEN, space, changes=changes)
