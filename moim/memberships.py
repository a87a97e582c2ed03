"""Memberships and billing, for extra areas."""

from datasources.billing.events import BillingChange, BillingTopic
from permissions.memberships.rules import MembershipRule

__all__ = ["BillingChange", "BillingTopic", "MembershipRule"]
