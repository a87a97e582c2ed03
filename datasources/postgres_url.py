"""Reads a Postgres URL as libpq does, with the parameters that hosting services put in theirs."""

import socket
import ssl
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

# These are for other drivers. asyncpg would send each to the server as a setting, and be refused.
_IGNORED = {
    *("supa", "workaround", "uselibpqcompat", "sslaccept", "sslsni", "sslcompression"),
    *("connection_limit", "pool_timeout", "socket_timeout", "statement_cache_size"),
    *("fallback_application_name", "load_balance_hosts"),
}
_TCP_OPTIONS = {
    "keepalives_idle": "TCP_KEEPIDLE",
    "keepalives_interval": "TCP_KEEPINTVL",
    "keepalives_count": "TCP_KEEPCNT",
    "tcp_user_timeout": "TCP_USER_TIMEOUT",
}


@dataclass(frozen=True)
class PostgresUrl:
    hosts: list[str]
    """A URL for each host, in the form that asyncpg takes."""
    options: dict[str, Any]
    """Further arguments of `asyncpg.connect`."""
    connect_seconds: int | None
    socket_options: list[tuple[int, int, int]]
    pooled: bool
    """Whether the URL says that it leads to a pooler in transaction mode."""


def read_url(url: str) -> PostgresUrl:
    """Raises ValueError, with no secret in its text."""
    parts = urlsplit(url)
    query = {name: value for name, value in parse_qsl(parts.query) if name not in _IGNORED}
    if query.get("schema") == "public":
        del query["schema"]
    if query.pop("gssencmode", "") == "require":
        raise ValueError("gssencmode=require is not supported; use sslmode=verify-full")
    options = _take_tls(query)
    seconds = _take_number(query, "connect_timeout")
    socket_options = _take_socket_options(query)
    pooled = query.pop("pgbouncer", "").lower() in ("true", "1")
    login, at, addresses = parts.netloc.rpartition("@")
    if "," in addresses:
        places = [(address, query) for address in addresses.split(",")]
    else:
        places = [(addresses, one) for one in ([query] if addresses else _for_each_host(query))]
    hosts = [
        f"{parts.scheme}://{login}{at}{address}{parts.path}?{urlencode(own)}"
        for address, own in places
    ]
    return PostgresUrl(hosts, options, seconds or None, socket_options, pooled)


def _for_each_host(query: dict[str, str]) -> list[dict[str, str]]:
    hosts, ports = query.get("host", "").split(","), query.get("port", "").split(",")
    if len(hosts) == 1:
        return [query]
    if len(ports) not in (1, len(hosts)):
        raise ValueError(f"the URL has {len(ports)} ports for {len(hosts)} hosts")
    pairs = zip(hosts, ports * len(hosts), strict=False)
    return [query | {"host": host, "port": port or "5432"} for host, port in pairs]


def _take_tls(query: dict[str, str]) -> dict[str, Any]:
    if (wanted := query.pop("ssl", None)) is not None:
        query.setdefault("sslmode", "disable" if wanted.lower() in ("false", "0") else "require")
    if query.get("sslmode") == "no-verify":
        query["sslmode"] = "require"
    # asyncpg has no channel binding. A verified certificate keeps out the same impostor.
    if query.pop("channel_binding", "") == "require":
        if query.get("sslmode") == "disable":
            raise ValueError("channel_binding=require needs TLS, which sslmode=disable turns off")
        query.setdefault("sslrootcert", "system")
        if query.get("sslmode") != "verify-ca":
            query["sslmode"] = "verify-full"
    if query.get("sslrootcert") != "system":
        return {}
    if query.get("sslmode") == "disable":
        raise ValueError("sslrootcert=system needs TLS, which sslmode=disable turns off")
    context = ssl.create_default_context()
    context.set_alpn_protocols(["postgresql"])
    if certificate := query.get("sslcert"):
        context.load_cert_chain(certificate, query.get("sslkey"), query.get("sslpassword", ""))
    return {"ssl": context}


def _take_socket_options(query: dict[str, str]) -> list[tuple[int, int, int]]:
    options = [(socket.SOL_SOCKET, socket.SO_KEEPALIVE, _take_number(query, "keepalives", 1))]
    for name, constant in _TCP_OPTIONS.items():
        if (value := _take_number(query, name)) and hasattr(socket, constant):
            options.append((socket.IPPROTO_TCP, getattr(socket, constant), value))
    return options


def _take_number(query: dict[str, str], name: str, default: int = 0) -> int:
    text = query.pop(name, str(default))
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise ValueError(f"{name} must be a whole number")
    return int(text)
