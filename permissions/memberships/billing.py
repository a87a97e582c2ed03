"""Who sees someone's billing, and who refunds them."""

from collections.abc import Sequence
from dataclasses import dataclass
from uuid import UUID

from core.errors import not_found
from datasources.accounts.tables import USERS
from datasources.billing.tables import BillingRecord
from datasources.reads import Reads
from permissions.admin.roles import admin_above
from permissions.memberships.rules import MembershipRule
from permissions.rule import Ask, Check, Checks, Verdict, at_once
from permissions.viewer import Viewer


@dataclass(frozen=True)
class BillingOwner:
    user_id: UUID
    head: int
    """Where their stream stood before the rest was read."""


def _reader(viewer: Viewer, owner: BillingOwner) -> Verdict:
    own = viewer.full_account and viewer.user_id == owner.user_id
    return None if own or viewer.admin else not_found()


async def _above_payer(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
    payers = await reads.many(USERS.by_id, [record.user_id for _, record in asks])
    return [
        admin_above(viewer, payer) if payer else not_found()
        for (viewer, _), payer in zip(asks, payers, strict=True)
    ]


CHECKS: Checks = {
    MembershipRule.BILLING_READER: at_once(_reader, BillingOwner),
    MembershipRule.ADMIN_ABOVE_PAYER: Check(_above_payer, (BillingRecord,)),
}
