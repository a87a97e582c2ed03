from datasources.accounts.tables import PlanTier
from resolvers.accounts.plans import PlanFeature
from schema.kit.fields import field, object_type


@object_type(cache_key=lambda plan: plan.tier)
class Plan:
    """What a plan costs and allows."""

    tier: PlanTier = field("Which plan it is.")
    monthly_price: int = field("The price a month, in whole units of `currency`.")
    currency: str = field("An ISO 4217 code.")
    max_spaces: int | None = field("How many spaces its holder may own. Null for any number.")
    max_present: int = field("How many may be present at once in each space.")
    features: list[PlanFeature] = field("What else it includes.")
