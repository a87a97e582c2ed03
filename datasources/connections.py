"""Opens connections to the primary, with the settings that Moim's statements count on."""

import asyncio
import socket
import ssl
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import asyncpg
import orjson

from core.errors import SetupError
from datasources.byte_budget import ReceivedBytes
from datasources.postgres_url import PostgresUrl, read_url

CONNECT_SECONDS = 5
LONGEST_PREPARED = 24_000
"""Characters. A longer statement is not kept, so Postgres plans it at every use."""
DRIVER_ERRORS = (asyncpg.InterfaceError, asyncpg.exceptions.InternalClientError)
_ABANDONED_MS = 60_000
_HEAD_START_SECONDS = 0.25
# Every pooler passes these on.
_BASIC = {"application_name": "moim", "DateStyle": "ISO", "TimeZone": "UTC"}
# Postgres drops a worker that the network has cut off, and so frees its locks, in about 10 seconds.
_KEEPALIVES = {
    "tcp_keepalives_idle": "4",
    "tcp_keepalives_interval": "2",
    "tcp_keepalives_count": "3",
    "tcp_user_timeout": "10000",
}
_SET_UP = """
SELECT (SELECT pid || ' ' || extract(epoch FROM backend_start)
        FROM pg_stat_get_activity(pg_backend_pid())),
    extract(epoch FROM pg_postmaster_start_time())::text,
    count(set_config(name, value, false))
FROM unnest($1::text[], $2::text[]) AS wanted (name, value) JOIN pg_settings USING (name)
WHERE split_part(setting, ',', 1) <> value
"""

if TYPE_CHECKING:
    _Connection = asyncpg.Connection[Any]
else:
    _Connection = asyncpg.Connection


class Connection(_Connection):
    retired = False
    """Whether it must be closed rather than used again."""
    session = ""
    """The process id and start time of its server process."""
    server = ""
    """The start time of Postgres itself, which tells one server from another."""

    received: ReceivedBytes

    def is_read_only(self) -> bool:
        """As the server last reported, so this takes no round trip."""
        names = ("in_hot_standby", "default_transaction_read_only")
        return any(getattr(self.get_settings(), name, "") == "on" for name in names)

    def set_socket_options(self, options: list[tuple[int, int, int]]) -> None:
        transport = self._transport  # type: ignore[attr-defined]
        if transport.is_closing():
            raise ConnectionResetError("The connection was lost as it opened.")
        line = transport.get_extra_info("socket")
        if line.family != socket.AF_UNIX:
            for option in options:
                line.setsockopt(*option)


async def connect(url: str) -> Connection:
    """One plain connection, for start-up work."""
    with _setup_errors():
        return await _connect(url)


async def open_pool(
    url: str, size: int, timeout_ms: int, wait_seconds: float, adopt: Callable[[Connection], None]
) -> "asyncpg.Pool[Any]":
    """`adopt` is told of each connection that the pool opens, and refuses one by raising."""
    with _setup_errors():
        pooled = _read(url).pooled
    session = {
        "statement_timeout": str(timeout_ms),
        # A worker that freezes would keep its locks for hours.
        "idle_in_transaction_session_timeout": str(_ABANDONED_MS),
        "jit": "off",
        # Statements look rows up by key. Planning one costs more than running it.
        "plan_cache_mode": "force_generic_plan",
        # The default is for spinning disks, and would scan small tables for ten keys.
        "random_page_cost": "1.1",
    }

    async def set_up(connection: Any) -> None:
        # A proxy may have dropped the start-up parameters. Under a pooler in transaction mode,
        # a setting would only stay behind for some other client.
        wanted = {} if pooled else _BASIC | session | _KEEPALIVES
        row = await connection.fetchrow(_SET_UP, [*wanted], [*wanted.values()])
        connection.session, connection.server, _ = row
        await _use_quick_codecs(connection)
        connection.received = ReceivedBytes(connection._transport)
        adopt(connection)

    pool: asyncpg.Pool[Any] = asyncpg.create_pool(  # type: ignore[call-overload]
        url,
        min_size=1,
        max_size=size,
        connect=_connect,
        connection_class=Connection,
        # By then Postgres would have cancelled the statement, if it could be heard.
        command_timeout=wait_seconds + 1,
        init=set_up,
        reset=_keep_session,
        statement_cache_size=500,
        max_cacheable_statement_size=LONGEST_PREPARED,
        server_settings=_BASIC if pooled else _BASIC | session,
    )
    with _setup_errors():
        await pool
    return pool


@lru_cache(16)
def _read(url: str) -> PostgresUrl:
    """Kept, because loading certificates is slow, and the order of the hosts is learnt."""
    return read_url(url)


async def _connect(url: str, **options: Any) -> Connection:
    target = _read(url)
    seconds = target.connect_seconds or CONNECT_SECONDS
    options |= {"timeout": seconds, "connection_class": Connection, **target.options}
    connection: Connection
    if len(target.hosts) == 1:
        connection = await asyncpg.connect(target.hosts[0], **options)
    else:
        connection = await _find_primary(target.hosts, options)
    try:
        connection.set_socket_options(target.socket_options)
    except OSError:
        connection.terminate()
        raise
    return connection


async def _find_primary(hosts: list[str], options: dict[str, Any]) -> Connection:
    """Moves the host that takes writes to the front. A standby's old rows could open what is shut.

    asyncpg would try one host after another, and spend all of its time on a silent one.
    """
    options = options | {"target_session_attrs": "read-write"}

    async def attempt(host: str, turn: int) -> tuple[str, Connection]:
        await asyncio.sleep(turn * _HEAD_START_SECONDS)
        return host, await asyncpg.connect(host, **options)

    attempts = [asyncio.create_task(attempt(host, turn)) for turn, host in enumerate(hosts)]
    chosen, errors = None, []
    try:
        for finished in asyncio.as_completed(attempts):
            try:
                host, chosen = await finished
            except (OSError, asyncpg.PostgresError, *DRIVER_ERRORS) as error:
                errors.append(error)
            else:
                hosts.sort(key=host.__ne__)
                return chosen
    finally:

        def close_spare(task: "asyncio.Task[tuple[str, Connection]]") -> None:
            if not task.cancelled() and not task.exception() and task.result()[1] is not chosen:
                task.result()[1].terminate()

        for task in attempts:
            task.cancel()
            task.add_done_callback(close_spare)
    silent = any(isinstance(error, TimeoutError) for error in errors)
    causes = "; ".join(dict.fromkeys(map(_describe, errors)))
    raise (TimeoutError if silent else ConnectionError)(f"no host takes writes: {causes}")


def _describe(error: BaseException) -> str:
    if isinstance(error, asyncpg.TargetServerAttributeNotMatched):
        return "a host is read-only"
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"its certificate is refused ({error.verify_message}); name its CA in sslrootcert"
    return str(error) or "timed out"


@contextmanager
def _setup_errors() -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, asyncpg.PostgresError, *DRIVER_ERRORS) as error:
        raise SetupError(f"cannot connect to Postgres: {_describe(error)}") from error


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
