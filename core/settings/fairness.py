from pydantic import BaseModel, Field, PositiveInt


class FairnessSettings(BaseModel):
    """How much of a worker one caller may take."""

    max_caller_operations: PositiveInt = 500
    max_answer_bytes: PositiveInt = 8 * 2**20
    max_caller_streams: PositiveInt = 500
    max_caller_stream_cost: PositiveInt = 100_000
    caller_pool_share: float = Field(default=0.5, gt=0, le=1)
    request_pool_share: float = Field(default=0.3, gt=0, le=1)
    hashing_threads: PositiveInt = 2
    max_receipt_bytes: PositiveInt = 2**20
    max_receipt_cost: PositiveInt = 2_000
    receipt_bytes_per_hour: PositiveInt = 64 * 2**20
