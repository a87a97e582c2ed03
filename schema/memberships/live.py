from datasources.billing import events
from resolvers.billing import changes, reading
from schema.accounts.access import FULL_ACCOUNT
from schema.billing.account import Billing
from schema.kit.events import StreamEvent, after
from schema.kit.fields import field, object_type, related
from schema.kit.roots import root


@object_type(of=events.BillingChange)
class BillingChange(StreamEvent):
    """Something changed in what the viewer pays or holds."""

    topic: events.BillingTopic = field("What changed.")
    billing: Billing | None = related(reading.of_parents, "Their billing as it is now.")


class _After:
    after: str | None = after("Billing.eventCursor")


class MembershipSubscriptions:
    billing_changes: BillingChange | None = root(
        changes.watch,
        "Changes to the viewer's membership, plan, subscriptions and payments.",
        FULL_ACCOUNT,
        args=_After,
    )
