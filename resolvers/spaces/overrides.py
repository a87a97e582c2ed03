"""Puts what a super admin does as the owner of someone else's space into the audit log."""

import dataclasses
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from datasources.spaces.tables import SpaceAuditAction
from permissions.checks import verdicts
from permissions.rule import Rule
from permissions.spaces import RULES
from resolvers.admin import audit
from resolvers.context import Context
from resolvers.hooks import Wrapper


@asynccontextmanager
async def audited(ctx: Context, mutation: str, rule: Rule, subject: Any) -> AsyncIterator[None]:
    """Around a mutation: records it if only the platform role let the viewer pass its rule."""
    overridden = False
    if ctx.viewer.super_admin:
        ordinary = dataclasses.replace(ctx.viewer, role=None)
        overridden = any(await verdicts(ctx.reads, rule, [(ordinary, subject)]))
    yield
    if overridden:
        space = audit.Target("Space", subject.group_id)
        changes = {"mutation": (None, mutation)}
        await audit.record(ctx, SpaceAuditAction.SPACE_OVERRIDDEN, space, changes=changes)


AUDITED = Wrapper(RULES.members, audited)
