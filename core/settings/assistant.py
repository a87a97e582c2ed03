from pydantic import BaseModel, Field, PositiveInt

from core.settings.forms import SecureUrl


class AssistantSettings(BaseModel):
    """An OpenAI-compatible service. Nothing is sent to it until a model is named."""

    ai_base_url: SecureUrl = "https://api.openai.com/v1"
    ai_api_key: str | None = Field(default=None, repr=False)
    ai_text_model: str | None = None
    ai_image_model: str | None = None
    ai_timeout_seconds: PositiveInt = 30
