from pydantic import BaseModel, NonNegativeInt, PositiveInt


class WritingSettings(BaseModel):
    """How much each student may ask of the model service in a day."""

    writing_daily_analyses: NonNegativeInt = 30
    writing_daily_hints: NonNegativeInt = 20
    writing_daily_pictures: NonNegativeInt = 3
    writing_team_quotas: PositiveInt = 40
