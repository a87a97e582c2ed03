from pydantic import BaseModel, PositiveInt


class FairnessSettings(BaseModel):
    """How much of a worker one caller may take."""

    max_caller_streams: PositiveInt = 500
    max_caller_stream_cost: PositiveInt = 100_000
