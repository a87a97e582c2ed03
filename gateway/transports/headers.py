"""A request's headers, read once for every layer that needs them."""

from starlette.types import Scope

RawHeaders = list[tuple[bytes, bytes]]

_KEY = "moim.headers"


def request_headers(scope: Scope) -> dict[bytes, bytes]:
    """The first value of each name. Starlette's `Headers` searches the whole list for each."""
    found: dict[bytes, bytes] | None = scope.get(_KEY)
    if found is None:
        listed = scope["headers"] = list(scope["headers"])  # A server may give any iterable.
        found = scope[_KEY] = dict(reversed(listed))
    return found
