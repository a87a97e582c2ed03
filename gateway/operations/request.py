"""A GraphQL request as any transport receives it."""

import random
from dataclasses import dataclass, field
from typing import Any

import orjson

from core.errors import ApiError, Code, bad_input
from resolvers.context import Client

_KEY_LENGTHS = range(16, 256)


@dataclass(frozen=True, slots=True)
class Caller:
    token_digest: bytes | None
    client: Client


@dataclass(slots=True)
class Request:
    query: str
    variables: dict[str, Any]
    operation_name: str | None
    idempotency_key: object
    id: str = field(default_factory=lambda: f"{random.getrandbits(128):032x}")

    def checked_key(self) -> str | None:
        key = self.idempotency_key
        if key is None or (isinstance(key, str) and len(key) in _KEY_LENGTHS):
            return key
        raise bad_input("An idempotency key is text of 16 to 255 characters.")


def bad_request(message: str) -> ApiError:
    return ApiError(Code.BAD_REQUEST, message)


def parse_json(data: bytes | str) -> Any:
    try:
        return orjson.loads(data.removeprefix(b"\xef\xbb\xbf") if isinstance(data, bytes) else data)
    except orjson.JSONDecodeError as error:
        if "surrogate" in error.msg and "UTF-8" not in error.msg:
            raise bad_input("Text cannot hold a lone surrogate.") from None
        problem = "it is not UTF-8" if "UTF-8" in error.msg else error.msg
        raise bad_request(f"The request is not valid JSON: {problem}.") from None


def read_request(payload: Any, header_key: str | None = None) -> Request:
    if not isinstance(payload, dict):
        raise bad_request("The request must be one JSON object.")
    if not isinstance(payload.get("query"), str):
        raise bad_request("`query` must be a string.")
    for name, kind in (("variables", dict), ("extensions", dict), ("operationName", str)):
        if not isinstance(payload.get(name), kind | None):
            raise bad_request(f"`{name}` must be {'a string' if kind is str else 'an object'}.")
    key = (payload.get("extensions") or {}).get("idempotencyKey")
    if None not in (key, header_key) and key != header_key:
        raise bad_request("The idempotency keys in the header and in `extensions` differ.")
    return Request(
        query=payload["query"],
        variables=payload.get("variables") or {},
        operation_name=payload.get("operationName") or None,
        idempotency_key=key if header_key is None else header_key,
    )
