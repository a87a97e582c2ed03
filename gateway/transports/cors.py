"""Which pages may read a response."""

from starlette.datastructures import MutableHeaders
from starlette.middleware.cors import CORSMiddleware
from starlette.types import ASGIApp

from core.settings import Settings
from gateway.transports.callers import origin_pattern
from gateway.transports.headers import RawHeaders

CORS_HEADERS = (b"vary", b"access-control-allow-origin", b"access-control-expose-headers")
_VARY = (b"vary", b"Origin")


class Cors(CORSMiddleware):
    """Starlette's policy and preflights, for `Entry` to apply.

    As a layer of its own, it would search and copy the headers of every response several times.
    """

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        super().__init__(
            app,
            allow_origins=settings.allowed_origins,
            allow_origin_regex=origin_pattern(settings),
            allow_methods=["GET", "POST"],
            allow_headers=["*"],
            expose_headers=["retry-after", "x-request-id"],
        )
        self._for_any_origin = MutableHeaders(self.simple_headers).raw

    def response_headers(self, origin: bytes | None) -> RawHeaders:
        if origin is None:
            return [_VARY]
        if not self.allow_all_origins and self.is_allowed_origin(origin.decode("latin-1")):
            return [*self._for_any_origin, (b"access-control-allow-origin", origin), _VARY]
        return [*self._for_any_origin, _VARY]


def merged(own: RawHeaders, added: RawHeaders) -> RawHeaders:
    """For a response that has one of the `added` headers already. `Vary` grows; others give way."""
    new = dict(added)
    new[b"vary"] = b", ".join([value for name, value in own + added if name == b"vary"])
    return [header for header in own if header[0] not in new] + list(new.items())
