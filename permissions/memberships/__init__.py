"""The rules of memberships and billing."""

from collections.abc import Sequence

from datasources.reads import Reads
from permissions.checks import Rules
from permissions.memberships import billing
from permissions.memberships.rules import MembershipRule
from permissions.memberships.status import membership_required, statuses
from permissions.rule import Ask, Check, Verdict


async def _active(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
    return [membership_required(one) for one in await statuses(reads, [ask[0] for ask in asks])]


RULES = Rules({MembershipRule.ACTIVE_MEMBERSHIP: Check(_active), **billing.CHECKS})
