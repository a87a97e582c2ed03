"""The JSON value that a GET or a POST carries."""

import re
from functools import lru_cache
from typing import Any

from starlette.requests import Request
from starlette.types import Receive

from core.errors import ApiError, Code, Reason
from core.settings import Settings
from gateway.operations.request import bad_request, parse_json
from gateway.transports.failures import HttpError
from gateway.transports.media import JSON

_LEAST_PIECE = 4_096
_JSON_PARAMETERS = ("variables", "extensions")
_UPLOAD = Reason(
    "UPLOAD_TO_FILES",
    "This endpoint takes no files. POST each to `{path}`, and pass its id to the mutation as JSON.",
    path="/files",
)


async def read_payload(
    http: Request, headers: dict[bytes, bytes], settings: Settings
) -> tuple[Any, int]:
    """The value, and its size as it was sent."""
    limit, values = settings.max_body_bytes, settings.max_tokens
    try:
        if http.scope["method"] == "POST":
            body = await _body(http.receive, headers, limit)
            return parse_json(body, values), len(body)
        if (size := len(http.scope["query_string"])) > limit:
            raise _too_large(414, limit)
        return {
            name: parse_json(value or "null", values) if name in _JSON_PARAMETERS else value
            for name, value in http.query_params.items()
        }, size
    except ApiError as error:
        if isinstance(error, HttpError) or error.code is Code.QUERY_TOO_COMPLEX:
            raise
        raise HttpError(400, error) from None


async def _body(receive: Receive, headers: dict[bytes, bytes], limit: int) -> bytes:
    content_type = headers.get(b"content-type", b"")
    if not _is_json(content_type):
        if content_type.lower().startswith(b"multipart/form-data"):
            raise HttpError(415, bad_request(_UPLOAD))
        raise HttpError(
            415,
            bad_request(
                Reason(
                    "UNSUPPORTED_CONTENT_TYPE",
                    "Send `Content-Type: {expected}`, in UTF-8.",
                    expected=JSON,
                )
            ),
        )
    if b"content-encoding" in headers and headers[b"content-encoding"].lower() != b"identity":
        raise HttpError(
            415,
            bad_request(
                Reason("COMPRESSION_NOT_SUPPORTED", "Send the request without compression.")
            ),
        )
    if int(headers.get(b"content-length", 0)) > limit:
        raise _too_large(413, limit)
    # Not one growing buffer: many of those side by side leave twice their size in gaps.
    pieces, size = [b""], 0
    while (message := await receive())["type"] != "http.disconnect":
        piece = message.get("body", b"")
        pieces.append(pieces.pop() + piece if len(pieces[-1]) < _LEAST_PIECE else piece)
        if (size := size + len(piece)) > limit:
            raise _too_large(413, limit)
        if not message.get("more_body"):
            return b"".join(pieces)
    raise bad_request(Reason("REQUEST_CUT_OFF", "The request was cut off."))


@lru_cache(maxsize=16)
def _is_json(content_type: bytes) -> bool:
    media, _, parameters = content_type.decode("latin-1").lower().partition(";")
    charset = re.search(r'charset="?([\w-]+)', parameters)
    return media.strip() == JSON and (not charset or charset[1] in ("utf-8", "utf8"))


def _too_large(status: int, limit: int) -> HttpError:
    return HttpError(
        status,
        bad_request(
            Reason(
                "REQUEST_TOO_LARGE",
                "The request is over the limit of {limit:,} bytes.",
                limit=limit,
            )
        ),
    )
