"""How many study sessions a day each membership status allows."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from core.errors import ApiError, Code, Reason
from datasources.reads import Reads
from datasources.study.cards.queries import sessions_started
from permissions.memberships.status import MembershipStatus, statuses
from permissions.viewer import Viewer

_SESSIONS_A_DAY = {
    MembershipStatus.GUEST: 0,
    MembershipStatus.NON_MEMBER: 1,
    MembershipStatus.EXPIRED: 1,
    MembershipStatus.MEMBER: None,
}


@dataclass(frozen=True)
class Allowance:
    limit: int | None
    used: int
    resets_at: datetime

    @property
    def can_start(self) -> bool:
        return self.limit is None or self.used < self.limit

    def require(self) -> None:
        if self.limit == 0:
            raise ApiError(
                Code.MEMBERSHIP_REQUIRED,
                Reason("FULL_ACCOUNT_REQUIRED", "Study sessions need an account."),
            )
        if not self.can_start:
            message = Reason(
                "DAILY_SESSION_USED", "Today's study session is used. Members can start any number."
            )
            raise ApiError(Code.MEMBERSHIP_REQUIRED, message)


async def allowances(reads: Reads, viewers: Sequence[Viewer], day: date) -> list[Allowance]:
    keys = [(one.user_id, day) if one.user_id and not one.scope_id else None for one in viewers]
    started = await reads.optional(sessions_started, keys)
    found = await statuses(reads, viewers)
    midnight = reads.clock.start_of(day + timedelta(days=1))
    return [
        # A sign-in that opens one group is a guest everywhere else.
        Allowance(0 if viewer.scope_id else _SESSIONS_A_DAY[status], used or 0, midnight)
        for viewer, status, used in zip(viewers, found, started, strict=True)
    ]
