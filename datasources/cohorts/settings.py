from typing import Literal

from pydantic import BaseModel, Field

from core.settings.forms import SecureUrl


class CohortSettings(BaseModel):
    """The settings of cohorts. Nothing is sent to Kakao until a key is set."""

    kakao_api_key: str | None = Field(default=None, pattern=r"^[!-~]+$", repr=False)
    kakao_base_url: SecureUrl = "https://dapi.kakao.com"
    kakao_timeout_ms: int = Field(default=3_000, ge=1)
    match_hour: int = Field(default=7, ge=0, le=23)
    match_language: Literal["ko", "en"] = "ko"
