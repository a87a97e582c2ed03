"""The pool of connections for a Redis URL: to one server, or to the one that Sentinels name."""

import asyncio
import re
from typing import Any
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

from redis.asyncio import BlockingConnectionPool
from redis.asyncio.connection import parse_url
from redis.asyncio.retry import Retry
from redis.asyncio.sentinel import MasterNotFoundError, Sentinel, SentinelConnectionPool
from redis.backoff import NoBackoff

_CONNECTIONS = 32
_SENTINEL_PORT = 26379
# Short, so that a silent Sentinel leaves a command the time to ask the next.
_SENTINEL_SECONDS = 0.5
# These are for other clients.
_IGNORED = ("family", "abortConnect")


class SentinelPool(SentinelConnectionPool, BlockingConnectionPool):  # type: ignore[misc]
    def __init__(self, name: str, sentinel: Sentinel, **options: Any) -> None:
        super().__init__(name, sentinel, **options)  # type: ignore[no-untyped-call]
        self._asking = asyncio.Lock()

    async def get_master_address(self) -> Any:
        # Two searches at once can drop a Sentinel from redis-py's list, as each reorders it.
        async with self._asking:
            try:
                return await super().get_master_address()  # type: ignore[no-untyped-call]
            except MasterNotFoundError as error:
                # Its own text prints every setting of each Sentinel's client.
                causes = dict.fromkeys(re.findall(r" - (?:\w+:)?(\w+Error)", str(error)))
                tail = f" ({', '.join(causes)})" if causes else ""
                problem = f"no Sentinel names a working master {self.service_name!r}{tail}"
                raise MasterNotFoundError(problem) from None

    async def aclose(self) -> None:
        await super().aclose()
        await self.sentinel_manager.aclose()


def open_pool(url: str, seconds: float) -> BlockingConnectionPool:
    """Connects to nothing yet. Raises ValueError, with no secret in its text."""
    parts = urlsplit(url)
    query = {name: value for name, value in parse_qsl(parts.query) if name not in _IGNORED}
    scheme, _, sentinel = parts.scheme.partition("+")
    flags = [query.pop(name, "").lower() for name in ("ssl", "tls")]
    if scheme == "redis" and ("true" in flags or "1" in flags):
        scheme = "rediss"
    if "ssl_cert_reqs" in query:
        query["ssl_cert_reqs"] = query["ssl_cert_reqs"].lower().removeprefix("cert_")
    options: dict[str, Any] = {
        "max_connections": _CONNECTIONS,
        "timeout": seconds,
        "socket_timeout": seconds,
        "socket_connect_timeout": seconds,
        # One retry replaces a connection that a restart left dead.
        "retry": Retry(NoBackoff(), 1),
        "decode_responses": True,
    }
    pool: BlockingConnectionPool
    try:
        if sentinel:
            pool = _through_sentinels(scheme, parts.netloc, parts.path, query, options)
        else:
            plain = f"{scheme}://{parts.netloc}{parts.path}?{urlencode(query)}"
            pool = BlockingConnectionPool.from_url(plain, **options)
        pool.connection_class(**pool.connection_kwargs)
    except TypeError as error:
        problem = str(error).rpartition("keyword argument ")[2]
        raise ValueError(f"the URL has a parameter that cannot be used: {problem}") from None
    return pool


def _through_sentinels(
    scheme: str, netloc: str, path: str, query: dict[str, str], options: dict[str, Any]
) -> SentinelPool:
    login, at, addresses = netloc.rpartition("@")
    name, _, database = path.strip("/").partition("/")
    if not name:
        raise ValueError("name the master, as in redis+sentinel://HOST:26379,HOST:26379/NAME")
    own = {key: query.pop(f"sentinel_{key}", None) for key in ("username", "password")}
    given: dict[str, Any] = {**parse_url(f"redis://{login}{at}/{database}?{urlencode(query)}")}
    given["ssl"] = scheme == "rediss"
    hosts = [urlsplit(f"//{address}") for address in addresses.split(",")]
    sentinel = Sentinel(
        [(host.hostname or "localhost", host.port or _SENTINEL_PORT) for host in hosts],
        sentinel_kwargs={
            **{key: value for key, value in given.items() if key.startswith("ssl")},
            **dict.fromkeys(("socket_timeout", "socket_connect_timeout"), _SENTINEL_SECONDS),
            **own,
        },
    )
    return SentinelPool(unquote(name), sentinel, **options | given)
