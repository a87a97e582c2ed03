from pydantic import BaseModel


class WritingSettings(BaseModel):
    """The settings of teams and writings."""
