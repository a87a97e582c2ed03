from pydantic import BaseModel, Field


class ImageSettings(BaseModel):
    """How long the address of a picture lasts."""

    private_image_seconds: int = Field(default=600, ge=2, le=30 * 86_400)
    public_image_cache_seconds: int = Field(default=86_400, ge=0)
