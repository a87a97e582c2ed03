from pydantic import BaseModel, Field


class RotationSettings(BaseModel):
    """Secrets that are still accepted while new ones take their place."""

    previous_secret_key: str | None = Field(default=None, min_length=32, repr=False)
    previous_billing_key_secret: str | None = Field(default=None, min_length=32, repr=False)
