from pydantic import BaseModel, PositiveFloat


class LiveSettings(BaseModel):
    """The settings of live queries."""

    live_rechecks_per_second: PositiveFloat = 20
