"""A limit on a request's address and headers, which uvicorn would gather without end."""

import orjson
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from core.errors import Reason
from gateway.operations.errors import request_errors
from gateway.operations.request import bad_request

MOST_BYTES = 64 * 2**10

_MESSAGE = Reason(
    "HEADERS_TOO_LARGE",
    "The address and headers are over the limit of {limit:,} bytes.",
    limit=MOST_BYTES,
)
# In English, as the headers that name a language are not read.
_BODY = orjson.dumps({"errors": request_errors(bad_request(_MESSAGE), "")})
_REFUSAL = (
    b"HTTP/1.1 431 Request Header Fields Too Large\r\ncontent-type: application/json\r\n"
    b"content-length: %d\r\ncache-control: no-store\r\nconnection: close\r\n\r\n%b"
) % (len(_BODY), _BODY)


class BoundedHeads(HttpToolsProtocol):
    _held = 0
    """The bytes read since the parser last passed anything on. Trailers count too."""
    _over = False

    def data_received(self, data: bytes) -> None:
        self._held += len(data)
        super().data_received(data)
        if self._held > MOST_BYTES and not self.transport.is_closing():
            self._refuse()

    def on_headers_complete(self) -> None:
        # The last read may also hold some of the body.
        if self._held > MOST_BYTES and self._size() > MOST_BYTES:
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
        self.transport.write(_REFUSAL)
        self.transport.close()
