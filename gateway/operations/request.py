"""A GraphQL request as any transport receives it."""

from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

import orjson

from core.errors import ApiError, Code, Reason, bad_input
from core.languages import LANGUAGE, Language
from gateway.observing.request_ids import current_id
from gateway.operations.limits import Measure, too_complex
from permissions.viewer import Viewer
from resolvers.context import Client

_KEY_LENGTHS = range(16, 256)
_SHORT_JSON = 32 * 2**10
_TEXT, _OBJECT = (str, type(None)), (dict, type(None))
_KINDS = {"query": _TEXT, "operationName": _TEXT, "variables": _OBJECT, "extensions": _OBJECT}
ID_KEYS = ("documentId", "doc_id", "id")
"""Where clients other than Apollo's put the id of a document. Relay's use the last two."""


@dataclass(slots=True)
class Caller:
    token_digest: bytes | None
    client: Client
    token: str | None = field(default=None, repr=False)
    name: UUID | str | None = None
    """Once admitted, the context's `caller`."""

    def staying(self, viewer: Viewer) -> "Caller":
        """For a connection that was let in as `viewer`: it stays signed in across renewals."""
        return Caller(viewer.credential, self.client, self.token)


@dataclass(slots=True)
class Request:
    query: str
    """Empty until it is filled in, if the request only names its document."""
    variables: dict[str, Any]
    operation_name: str | None
    idempotency_key: object
    document_id: str | None = None
    id: str = field(default_factory=current_id)
    language: Language = field(default_factory=LANGUAGE.get)
    size: int = 0
    """Of the JSON that it came in."""

    def checked_key(self) -> str | None:
        key = self.idempotency_key
        if key is None or (isinstance(key, str) and len(key) in _KEY_LENGTHS):
            return key
        raise bad_input(
            Reason("INVALID_IDEMPOTENCY_KEY", "An idempotency key is text of 16 to 255 characters.")
        )


def bad_request(message: str) -> ApiError:
    return ApiError(Code.BAD_REQUEST, message)


def parse_json(data: bytes | str, max_values: int) -> Any:
    if len(data) > _SHORT_JSON:
        _count_values(data.encode() if isinstance(data, str) else data, max_values)
    try:
        return orjson.loads(data.removeprefix(b"\xef\xbb\xbf") if isinstance(data, bytes) else data)
    except orjson.JSONDecodeError as error:
        if "surrogate" in error.msg and "UTF-8" not in error.msg:
            raise bad_input(
                Reason("TEXT_NOT_STORABLE", "Text cannot hold a lone surrogate.")
            ) from None
        problem = "it is not UTF-8" if "UTF-8" in error.msg else error.msg
        raise bad_request(
            Reason("INVALID_JSON", "The request is not valid JSON: {detail}.", detail=problem)
        ) from None


def _count_values(data: bytes, limit: int) -> None:
    """Parsed, a megabyte of empty lists takes 25 and holds the loop. This finds gross excess."""
    most = 4 * limit + 100
    if _marks(data) > most:
        parts = data.replace(b"\\\\", b"").replace(b'\\"', b"").split(b'"', 2 * most)
        if len(parts) > 2 * most or _marks(b"".join(parts[::2])) > most:
            raise too_complex(Measure.VARIABLE_VALUES, limit)


def _marks(json: bytes) -> int:
    """Outside strings, there are one or two for each value."""
    return len(json) - len(json.translate(None, b",]}"))


def read_request(payload: Any, header_key: str | None = None) -> Request:
    if not isinstance(payload, dict):
        raise bad_request(Reason("REQUEST_NOT_AN_OBJECT", "The request must be one JSON object."))
    for part, kind in _KINDS.items():
        if part in payload and not isinstance(payload[part], kind):
            if str in kind:
                raise bad_request(Reason("NOT_A_STRING", "`{name}` must be a string.", name=part))
            raise bad_request(Reason("NOT_AN_OBJECT", "`{name}` must be an object.", name=part))
    query, extensions = payload.get("query"), payload.get("extensions") or {}
    document_id = None
    if extensions or not payload.keys().isdisjoint(ID_KEYS):
        document_id = _document_id(payload, extensions.get("persistedQuery"))
    if query is None and document_id is None:
        raise bad_request(Reason("QUERY_MISSING", "`query` must be a string."))
    key = extensions.get("idempotencyKey")
    if key != header_key and None not in (key, header_key):
        raise bad_request(
            Reason(
                "IDEMPOTENCY_KEYS_DIFFER",
                "The idempotency keys in the header and in `extensions` differ.",
            )
        )
    variables, name = payload.get("variables") or {}, payload.get("operationName") or None
    return Request(
        query or "", variables, name, key if header_key is None else header_key, document_id
    )


def _document_id(payload: dict[str, Any], persisted: Any) -> str | None:
    if persisted is not None:
        match persisted:
            case {"version": 1, "sha256Hash": str(digest)}:
                return digest
        raise bad_request(
            Reason(
                "INVALID_PERSISTED_QUERY",
                "`persistedQuery` must have `version` 1 and a `sha256Hash`.",
            )
        )
    for key in ID_KEYS:
        # Some clients send an `id` of their own beside the text.
        if (name := payload.get(key)) is not None and not (key == "id" and payload.get("query")):
            if not isinstance(name, str):
                raise bad_request(Reason("NOT_A_STRING", "`{name}` must be a string.", name=key))
            return name
    return None
