from pydantic import BaseModel, Field


class SignInSettings(BaseModel):
    """The settings of staying signed in."""

    sign_in_lifetime_days: int = Field(default=180, ge=1, le=36_500)
    recent_sign_in_minutes: int = Field(default=15, ge=1, le=1_000_000)
