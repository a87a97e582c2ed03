"""Who a connection comes from: its token, its address and its origin."""

import ipaddress
import re
from collections.abc import Hashable
from functools import lru_cache

from starlette.requests import HTTPConnection
from starlette.types import Scope

from core.settings import Settings
from gateway.operations.request import Caller
from gateway.transports.headers import request_headers
from permissions.viewer import token_digest
from resolvers.context import Client

_LONGEST_HOST = 260
_HOST = re.compile(rb"[\w.:\[\]-]+")
_LOCALHOST = r"https?://(localhost|127\.0\.0\.1|\[::1\])(:\d+)?"


def caller_of(connection: HTTPConnection, authorization: str | None) -> Caller:
    """A header that is not a bearer token counts as a wrong token, never as none."""
    digest = token = None
    if authorization and (words := authorization.strip()):
        scheme, _, token = words.partition(" ")
        token = token.strip() if scheme.lower() == "bearer" else ""
        digest = token_digest(token)
    scope = connection.scope
    peer = scope.get("client")
    host = request_headers(scope).get(b"host", b"")
    client = _client(
        peer[0] if peer else "",
        scope["scheme"],
        host if len(host) <= _LONGEST_HOST else b"",
        scope["state"]["engine"].services.settings.public_url,
    )
    caller = scope["state"]["caller"] = Caller(digest, client, token)
    return caller


def owner_of(scope: Scope) -> Hashable:
    """Whom a connection counts for: its caller once admitted, and until then its address."""
    caller: Caller | None = scope.get("state", {}).get("caller")
    if caller and caller.name:
        return caller.name
    return "unidentified", _network((scope.get("client") or ("",))[0])


@lru_cache(maxsize=4096)
def _client(peer: str, scheme: str, host: bytes, public_url: str | None) -> Client:
    if public_url:
        return Client(_network(peer), public_url.rstrip("/"))
    scheme = "https" if scheme in ("https", "wss") else "http"
    return Client(_network(peer), f"{scheme}://{host.decode()}" if _HOST.fullmatch(host) else "")


def origin_pattern(settings: Settings) -> str | None:
    return _LOCALHOST if settings.demo else None


def origin_allowed(settings: Settings, origin: str) -> bool:
    pattern = origin_pattern(settings)
    return origin in settings.allowed_origins or bool(pattern and re.fullmatch(pattern, origin))


@lru_cache(maxsize=4096)
def _network(host: str) -> str:
    """One IPv6 customer holds a whole /64, so that is their address."""
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return "unknown"
    if isinstance(address, ipaddress.IPv6Address):
        return str(address.ipv4_mapped or ipaddress.IPv6Network((int(address), 64), strict=False))
    return str(address)
