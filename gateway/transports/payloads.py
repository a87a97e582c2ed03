"""The JSON value that a GET or a POST carries."""

import re
from typing import Any

from starlette.requests import ClientDisconnect, Request

from core.errors import ApiError
from gateway.operations.request import bad_request, parse_json
from gateway.transports.failures import HttpError
from gateway.transports.media import JSON


async def read_payload(http: Request, limit: int) -> Any:
    try:
        if http.method == "POST":
            return parse_json(await _body(http, limit))
        if len(http.scope["query_string"]) > limit:
            raise _too_large(414, limit)
        return {
            name: parse_json(value or "null") if name in ("variables", "extensions") else value
            for name, value in http.query_params.items()
        }
    except HttpError:
        raise
    except ApiError as error:
        raise HttpError(400, error) from None


async def _body(http: Request, limit: int) -> bytes:
    media, _, parameters = http.headers.get("content-type", "").lower().partition(";")
    charset = re.search(r'charset="?([\w-]+)', parameters)
    if media.strip() != JSON or (charset and charset[1] not in ("utf-8", "utf8")):
        raise HttpError(415, bad_request(f"Send `Content-Type: {JSON}`, in UTF-8."))
    if http.headers.get("content-encoding", "identity").lower() != "identity":
        raise HttpError(415, bad_request("Send the request without compression."))
    if int(http.headers.get("content-length", 0)) > limit:
        raise _too_large(413, limit)
    body = bytearray()
    try:
        async for chunk in http.stream():
            body += chunk
            if len(body) > limit:
                raise _too_large(413, limit)
    except ClientDisconnect:
        raise bad_request("The request was cut off.") from None
    return bytes(body)


def _too_large(status: int, limit: int) -> HttpError:
    return HttpError(status, bad_request(f"The request is over the limit of {limit:,} bytes."))
