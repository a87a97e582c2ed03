from pydantic import BaseModel, PositiveInt


class DeletionSettings(BaseModel):
    """How much of a deletion one transaction does."""

    deletion_batch_rows: PositiveInt = 2_000
    deletion_batch_groups: PositiveInt = 100
