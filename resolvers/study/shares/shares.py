"""Making, listing and deleting shares."""

import secrets
import string
from collections.abc import Sequence
from datetime import datetime, timedelta
from uuid import UUID

from core.errors import Reason, UserError, UserErrorCode, not_found
from datasources.study.quizzes.tables import Quiz
from datasources.study.shares.tables import SHARES, Share, ShareType
from datasources.study.tables import StudyAction
from permissions.study.owners import Learner
from resolvers.accounts.profile import locked_self
from resolvers.admin import audit
from resolvers.context import Context
from resolvers.study.shares import opening, snapshots

DAYS_TO_EXPIRY = {ShareType.STATS: (30, 90), ShareType.QUIZ: (7, 30), ShareType.PROGRESS: (90, 365)}
"""The default and the most."""

_RANDOM_LETTERS = 24  # Of 62 kinds each: 142 bits.


async def by_token(ctx: Context, token: str) -> Share:
    """The rule of the type then decides, with the same error for a stranger."""
    if share := await opening.find(ctx, token):
        return share
    raise not_found()


async def urls(ctx: Context, shares: Sequence[Share]) -> list[str]:
    return [f"{ctx.client.base_url}/share/{share.token}" for share in shares]


async def can_open(ctx: Context, shares: Sequence[Share]) -> list[bool]:
    return [share.can_open(ctx.now) for share in shares]


async def create(
    ctx: Context,
    type: ShareType,
    show_name: bool,
    expires_in_days: int | None = None,
    max_views: int | None = None,
    quiz: Quiz | None = None,
) -> Share:
    default, most = DAYS_TO_EXPIRY[type]
    days = default if expires_in_days is None else expires_in_days
    if not 1 <= days <= most:
        message = Reason(
            "INVALID_SHARE_LIFETIME", "A {type} share lasts 1 to {most} days.", type=type, most=most
        )
        raise UserError(UserErrorCode.OUT_OF_RANGE, message, "expiresInDays")
    if quiz and type is not ShareType.QUIZ:
        raise UserError(
            UserErrorCode.INVALID,
            Reason("QUIZ_NOT_ALLOWED", "Only a QUIZ share names a quiz."),
            "quizId",
        )
    if quiz and not quiz.ended_at:
        raise UserError(
            UserErrorCode.WRONG_STATE,
            Reason("QUIZ_NOT_FINISHED", "Finish the quiz first."),
            "quizId",
        )
    # Under the lock, no review can fall between two parts of the snapshot.
    user, now = await locked_self(ctx), ctx.now
    learner, name = Learner(user.id), user.display_name
    return await SHARES.insert(
        ctx.db,
        user_id=learner.id,
        type=type,
        token=_token(type, now),
        # Some sign-in providers give an email address as the name.
        display_name=name if show_name and "@" not in name else None,
        snapshot=await snapshots.take(ctx, learner, type, quiz),
        max_views=max_views,
        created_at=now,
        expires_at=now + timedelta(days=days),
    )


async def delete(ctx: Context, share: Share, reason: str | None = None) -> UUID:
    await SHARES.delete(ctx.db, share.id)
    if share.user_id != ctx.user_id:
        await audit.record(ctx, StudyAction.SHARE_DELETED, share, reason=reason)
    return share.id


def _token(type: ShareType, now: datetime) -> str:
    letters = string.ascii_letters + string.digits
    random = "".join(secrets.choice(letters) for _ in range(_RANDOM_LETTERS))
    millis, time = int(now.timestamp() * 1000), ""
    while millis:
        millis, digit = divmod(millis, 36)
        time = (string.digits + string.ascii_lowercase)[digit] + time
    return f"{type.lower()}-{random}-{time}"
