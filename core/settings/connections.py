from pydantic import BaseModel, PositiveFloat, PositiveInt


class ConnectionSettings(BaseModel):
    """How long a worker waits for clients, and how much it holds for them."""

    client_timeout_seconds: PositiveFloat = 30
    min_client_bytes_per_second: PositiveInt = 500
    max_buffered_bytes: PositiveInt = 32 * 2**20
    max_spooled_bytes: PositiveInt = 2**30
    max_unsent_bytes: PositiveInt = 48 * 2**20
    max_caller_unsent_bytes: PositiveInt = 16 * 2**20
    max_connections: PositiveInt = 20_000
    max_caller_sockets: PositiveInt = 500
    max_caller_request_bytes: PositiveInt = 32 * 2**20
