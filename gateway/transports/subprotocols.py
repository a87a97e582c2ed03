"""The two GraphQL subprotocols of a WebSocket, and the token in their `connection_init`."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from gateway.operations.errors import Formatted

_TOKEN_KEYS = ("authorization", "authtoken", "accesstoken", "access_token", "token")


class Subprotocol(NamedTuple):
    """What differs on the wire. One session serves both, so both have the same limits."""

    name: str
    start: str
    stop: str
    result: str
    legacy: bool

    def error_payload(self, errors: list[Formatted]) -> object:
        if not self.legacy:
            return errors
        # Legacy clients take one error, and gql fails on a list.
        return errors[0] if len(errors) == 1 else {**errors[0], "errors": errors}


CURRENT = Subprotocol("graphql-transport-ws", "subscribe", "complete", "next", legacy=False)
LEGACY = Subprotocol("graphql-ws", "start", "stop", "data", legacy=True)


def negotiate(offered: Sequence[str]) -> Subprotocol | None:
    return next((known for known in (CURRENT, LEGACY) if known.name in offered), None)


def authorization_in(payload: dict[str, Any]) -> str | None:
    """The payload's token as an `Authorization` header. Neither protocol says where it goes."""
    headers = payload.get("headers")
    given = {
        key.lower(): value
        for source in (headers if isinstance(headers, dict) else {}, payload)
        for key, value in source.items()
        if value
    }
    token = next((given[key] for key in _TOKEN_KEYS if key in given), None)
    if token is None:
        return None
    if not isinstance(token, str):
        return "Bearer"  # Like any malformed header, this counts as a wrong token.
    return f"Bearer {token}" if len(token.split()) == 1 else token
