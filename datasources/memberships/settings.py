from collections.abc import Iterator

from pydantic import BaseModel, Field, PositiveInt, ValidationInfo, field_validator

from core.settings.forms import SecureUrl

_NEEDED_WITH = {
    "stripe_webhook_secret": "stripe_secret_key",
    "portone_webhook_secret": "portone_api_secret",
    "portone_store_id": "portone_api_secret",
    "portone_channel_key": "portone_api_secret",
    "billing_key_secret": "portone_api_secret",
}


class MembershipSettings(BaseModel):
    """The settings of memberships and billing. A provider is on once its API secret is set."""

    membership_monthly_price: int = Field(default=4_900, ge=100, le=100_000_000)
    membership_yearly_price: int = Field(default=39_000, ge=100, le=100_000_000)
    membership_monthly_charges: int = Field(default=3, ge=1, le=36)
    billing_grace_days: int = Field(default=7, ge=1, le=25)
    billing_timeout_seconds: PositiveInt = 20

    stripe_secret_key: str | None = Field(default=None, repr=False)
    stripe_webhook_secret: str | None = Field(default=None, repr=False, validate_default=True)
    stripe_api_url: SecureUrl = "https://api.stripe.com"

    portone_api_secret: str | None = Field(default=None, repr=False)
    portone_webhook_secret: str | None = Field(default=None, repr=False, validate_default=True)
    portone_store_id: str | None = Field(default=None, validate_default=True)
    portone_channel_key: str | None = Field(default=None, validate_default=True)
    portone_test_payments: bool = False
    portone_api_url: SecureUrl = "https://api.portone.io"
    billing_key_secret: str | None = Field(
        default=None, min_length=32, repr=False, validate_default=True
    )
    previous_billing_key_secret: str | None = Field(default=None, min_length=32, repr=False)

    @field_validator(*_NEEDED_WITH)
    @classmethod
    def _whole(cls, value: str | None, info: ValidationInfo) -> str | None:
        switch = _NEEDED_WITH[str(info.field_name)]
        if value is None and info.data.get(switch):
            raise ValueError(f"must be set together with MOIM_{switch.upper()}")
        return value

    def doubts(self) -> Iterator[tuple[str, str]]:
        if self.portone_test_payments:
            yield (
                "PortOne's test payments buy real memberships",
                "Unset MOIM_PORTONE_TEST_PAYMENTS.",
            )
