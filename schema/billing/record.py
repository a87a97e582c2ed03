from datetime import datetime

from datasources.accounts.tables import USERS
from datasources.billing.tables import RECORDS, PaymentProvider, PaymentStatus, Product
from resolvers.billing import records
from schema.accounts.access import ADMIN
from schema.accounts.types import User
from schema.kit.cache_ids import by_value
from schema.kit.fields import field, link, object_type, related
from schema.kit.relay import Node, entity


@object_type(cache_key=by_value)
class BillingReferences:
    """A provider's ids, masked: the first and last 4 characters, or none of 8 or fewer."""

    provider: PaymentProvider = field("Whose ids they are.")
    payment: str = field("Stripe's invoice, or PortOne's payment.")
    order: str = field("The subscription or purchase that it is part of.")
    customer: str = field("The customer.")
    billing_key: str | None = field("The PortOne billing key, while one is kept.")


@entity(RECORDS, ADMIN)
class BillingRecord(Node):
    """A payment, as admins see it."""

    user: User | None = link(USERS, "user_id", "The payer.")
    product: Product = field("What it was for.")
    status: PaymentStatus = field("What became of it.")
    problem: str | None = field("How it differs from what was ordered, if it does.")
    amount: int = field("What the provider charged, in the smallest unit of `currency`.")
    refunded_amount: int = field("How much of that the provider has given back.")
    currency: str = field("An ISO 4217 code.")
    occurred_at: datetime = field("When it was paid, or else when it was due.")
    refund_target: int | None = field("While a refund is under way: the total that it will reach.")
    refund_refused: bool = field("Whether the provider refused the last refund asked of it.")
    references: BillingReferences | None = related(records.references, "Its ids at the provider.")
