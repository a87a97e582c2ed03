"""A limit on a request's address and headers, which uvicorn would gather without end."""

import orjson
from uvicorn.protocols.http.httptools_impl import STATUS_LINE, HttpToolsProtocol

from core.errors import ApiError, Reason
from gateway.operations.errors import request_errors
from gateway.operations.request import bad_request
from gateway.transports.failures import headers_of

MOST_BYTES = 64 * 2**10
# Each takes some 130 bytes of memory besides its text.
_MOST_HEADERS = 500

_MESSAGE = Reason(
    "HEADERS_TOO_LARGE",
    "The address and headers are over the limit of {limit:,} bytes.",
    limit=MOST_BYTES,
)


def last_words(status: int, error: ApiError) -> bytes:
    """A whole response that ends its connection. In English, as its request may not be read."""
    body = orjson.dumps({"errors": request_errors(error, "")})
    headers = {"content-type": "application/json", "content-length": len(body), **headers_of(error)}
    headers |= {"cache-control": "no-store", "connection": "close"}
    lines = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
    return STATUS_LINE[status] + lines.encode() + b"\r\n" + body


_TOO_LONG = last_words(431, bad_request(_MESSAGE))
_TOO_MANY = last_words(
    431,
    bad_request(Reason("TOO_MANY_HEADERS", "Send at most {limit:,} headers.", limit=_MOST_HEADERS)),
)


class BoundedHeads(HttpToolsProtocol):
    _held = 0
    """The bytes read since the parser last passed anything on. Trailers count too."""
    _over = False

    def data_received(self, data: bytes) -> None:
        self._held += len(data)
        super().data_received(data)
        over = self._held > MOST_BYTES or len(self.headers or ()) > _MOST_HEADERS
        if over and not self.transport.is_closing():
            self._refuse()

    def on_headers_complete(self) -> None:
        # The last read may also hold some of the body.
        too_long = self._held > MOST_BYTES and self._size() > MOST_BYTES
        if too_long or len(self.headers) > _MOST_HEADERS:
            self._over = True
            raise ValueError(_MESSAGE)  # Stops the parser, and uvicorn then asks for a 400.
        self._held = 0
        super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._held = 0
        super().on_body(body)

    def send_400_response(self, msg: str) -> None:
        if self._over:
            self._refuse()
        else:
            super().send_400_response(msg)

    def _size(self) -> int:
        return len(self.url) + sum(len(name) + len(value) + 4 for name, value in self.headers)

    def _refuse(self) -> None:
        self.transport.write(_TOO_MANY if len(self.headers or ()) > _MOST_HEADERS else _TOO_LONG)
        self.transport.close()
