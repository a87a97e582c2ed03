"""How results are written into one long response: as server-sent events, or as multipart."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, Protocol

from gateway.transports.media import EVENTS, MULTIPART

_BOUNDARY = b"\r\n--graphql"
_PART_TYPE = b"\r\ncontent-type: application/json"
# aiohttp passes nothing on until it has read more than a boundary's length.
_PADDING = b"\n" * 16


class Framer(Protocol):
    """Gives the bytes of one response, in order."""

    def opening(self) -> bytes: ...

    def result(self, result: bytes) -> bytes: ...

    def heartbeat(self) -> bytes:
        """Proxies close connections that stay silent."""

    def closing(self) -> bytes: ...


class _Events:
    def opening(self) -> bytes:
        return self.heartbeat()

    def result(self, result: bytes) -> bytes:
        return b"event: next\ndata: %b\n\n" % result

    def heartbeat(self) -> bytes:
        return b":\n\n"

    def closing(self) -> bytes:
        return b"event: complete\ndata:\n\n"


class _Parts:
    """Apollo's multipart protocol, whose heartbeat is a part that holds `{}`.

    urql fails on such a part before the first result, and repeats the last result on a later one.
    So until the first result, and always for a client that did not name the protocol, the
    heartbeat is white space at the start of the next part, which any JSON parser skips.
    """

    def __init__(self, headers: Mapping[bytes, bytes]) -> None:
        self._knows_heartbeats = b"subscriptionspec" in headers.get(b"accept", b"").lower()
        # Without a length, aiohttp (and so gql) holds each part back until the next one comes.
        # Others get none, because Apollo iOS fails on a part with a second header.
        self._needs_length = b"aiohttp/" in headers.get(b"user-agent", b"")
        self._has_result = self._in_part = False

    def opening(self) -> bytes:
        return _BOUNDARY

    def result(self, result: bytes) -> bytes:
        self._has_result = True
        return self._part(b'{"payload":%b}' % result)

    def heartbeat(self) -> bytes:
        if self._has_result and self._knows_heartbeats:
            return self._part(b"{}")
        head = b"" if self._in_part else _PART_TYPE + b"\r\n\r\n"
        self._in_part = True
        return head + _PADDING

    def closing(self) -> bytes:
        return (self._part(b"{}") if self._in_part else b"") + b"--\r\n"

    def _part(self, body: bytes) -> bytes:
        length = b"\r\ncontent-length: %d" % len(body) if self._needs_length else b""
        head = b"" if self._in_part else _PART_TYPE + length + b"\r\n\r\n"
        self._in_part = False
        # A client hands a part over only when it sees the next boundary.
        return head + body + _BOUNDARY


class Framing(NamedTuple):
    content_type: str
    heartbeat_seconds: float
    framer: Callable[[Mapping[bytes, bytes]], Framer]
    """Makes a framer for a request with these headers."""

    def only(self, result: bytes) -> bytes:
        """A whole stream of one result."""
        framer = self.framer({})
        # A heartbeat that comes first tells a client that its stream has opened.
        opening = framer.opening().removesuffix(_Events().heartbeat())
        return opening + framer.result(result) + framer.closing()


FRAMINGS = {
    EVENTS: Framing(f"{EVENTS}; charset=utf-8", 12, lambda headers: _Events()),
    # gql and Apollo iOS look for these parameters letter by letter, without quotes.
    MULTIPART: Framing(f"{MULTIPART};boundary=graphql;subscriptionSpec=1.0", 5, _Parts),
}
