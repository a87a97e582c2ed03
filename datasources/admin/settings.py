from pydantic import BaseModel, PositiveInt


class AdminSettings(BaseModel):
    """The settings of platform administration."""

    report_snapshot_days: PositiveInt = 180
