"""The plans that an account can be on."""

from dataclasses import dataclass

from core.choice import Choice
from datasources.accounts.tables import PlanTier


class PlanFeature(Choice):
    """Something that only some plans include."""

    BRANDING = "BRANDING", "A logo and a colour for each space."
    STATS = "STATS", "Stats and their export."
    API_KEYS = "API_KEYS", "Keys for server-to-server access."
    PRIORITY_SUPPORT = "PRIORITY_SUPPORT", "Support ahead of other plans."


@dataclass(frozen=True)
class Plan:
    tier: PlanTier
    monthly_price: int
    max_spaces: int | None
    max_present: int
    features: tuple[PlanFeature, ...]
    currency: str = "KRW"


PLANS = {
    plan.tier: plan
    for plan in (
        Plan(PlanTier.FREE, 0, 1, 10, ()),
        Plan(PlanTier.PRO, 29_000, 5, 50, (PlanFeature.BRANDING, PlanFeature.STATS)),
        Plan(PlanTier.PREMIUM, 99_000, None, 200, tuple(PlanFeature)),
    )
}
