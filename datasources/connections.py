"""Opens connections to Postgres, with the settings that Moim's statements count on."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any

import asyncpg
import orjson

from core.errors import SetupError

CONNECT_SECONDS = 5
LONGEST_PREPARED = 24_000
"""Characters. A longer statement is not kept, so Postgres plans it at every use."""
_ABANDONED_MS = 60_000


async def connect(url: str) -> "asyncpg.Connection[Any]":
    """One plain connection, for start-up work."""
    with _setup_errors():
        return await asyncpg.connect(url, timeout=CONNECT_SECONDS)


async def open_pool(
    url: str, size: int, timeout_ms: int, wait_seconds: float
) -> "asyncpg.Pool[Any]":
    pool = asyncpg.create_pool(
        url,
        min_size=1,
        max_size=size,
        timeout=CONNECT_SECONDS,
        # By then Postgres would have cancelled the statement, if it could be heard.
        command_timeout=wait_seconds + 1,
        init=_use_quick_codecs,
        reset=_keep_session,
        statement_cache_size=500,
        max_cacheable_statement_size=LONGEST_PREPARED,
        server_settings={
            "application_name": "moim",
            "DateStyle": "ISO",
            "TimeZone": "UTC",
            "statement_timeout": str(timeout_ms),
            # A worker that freezes, or whose machine is lost, would keep its locks for hours.
            "idle_in_transaction_session_timeout": str(_ABANDONED_MS),
            "jit": "off",
            # Statements look rows up by key. Planning one costs more than running it.
            "plan_cache_mode": "force_generic_plan",
            # The default is for spinning disks, and would scan small tables for ten keys.
            "random_page_cost": "1.1",
        },
    )
    with _setup_errors():
        await pool
    return pool


@contextmanager
def _setup_errors() -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, asyncpg.PostgresError, asyncpg.InterfaceError) as error:
        raise SetupError(f"cannot connect to Postgres: {str(error) or 'timed out'}") from error


async def _use_quick_codecs(connection: Any) -> None:
    await connection.set_type_codec(
        "jsonb",
        schema="pg_catalog",
        format="binary",
        encoder=lambda value: b"\x01" + orjson.dumps(value, default=str),
        decoder=lambda data: orjson.loads(data[1:]),
    )
    # asyncpg's own reading of a time takes a tenth of a long page's work. This needs the ISO style.
    await connection.set_type_codec(
        "timestamptz",
        schema="pg_catalog",
        encoder=datetime.isoformat,
        decoder=datetime.fromisoformat,
    )


async def _keep_session(connection: Any) -> None:
    """Moim leaves no session state, so asyncpg's reset would be a wasted round trip."""
