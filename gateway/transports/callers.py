"""Who a connection comes from: its token, its address and its origin."""

import ipaddress
import re
from functools import lru_cache

from starlette.requests import HTTPConnection

from core.settings import Settings
from gateway.operations.request import Caller
from permissions.viewer import token_digest
from resolvers.context import Client

_HOST = re.compile(r"[\w.:\[\]-]{1,260}", re.ASCII)
_LOCALHOST = r"https?://(localhost|127\.0\.0\.1|\[::1\])(:\d+)?"


def caller_of(connection: HTTPConnection, authorization: str | None) -> Caller:
    """A header that is not a bearer token counts as a wrong token, never as none."""
    digest = None
    if authorization and authorization.strip():
        scheme, _, token = authorization.strip().partition(" ")
        digest = token_digest(token.strip() if scheme.lower() == "bearer" else "")
    client = connection.scope.get("client")
    address = _network(client[0]) if client else "unknown"
    return Caller(digest, Client(address, _base_url(connection)))


def _base_url(connection: HTTPConnection) -> str:
    settings: Settings = connection.app.state.services.settings
    if settings.public_url:
        return settings.public_url.rstrip("/")
    scheme = "https" if connection.scope["scheme"] in ("https", "wss") else "http"
    host = connection.headers.get("host", "")
    return f"{scheme}://{host}" if _HOST.fullmatch(host) else ""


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
