"""The id that ties a response to its log lines and its trace."""

import random
from contextvars import ContextVar

REQUEST_ID: ContextVar[str | None] = ContextVar("request id", default=None)
"""That of the HTTP request, socket operation or job that is running."""


def new_id() -> str:
    return random.getrandbits(128).to_bytes(16).hex()


def current_id() -> str:
    return REQUEST_ID.get() or new_id()
