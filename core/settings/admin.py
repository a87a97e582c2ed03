from pydantic import BaseModel


class AdminSettings(BaseModel):
    """The settings of platform administration."""
