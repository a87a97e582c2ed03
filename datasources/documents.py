"""The documents that clients have registered by hash, shared among workers."""

from contextlib import suppress

from core.errors import ApiError
from datasources.redis import Store

# Anyone can register a document, so these two bound what Redis holds.
MOST_DOCUMENTS = 1_000
_LARGEST_BYTES = 32 * 2**10
_KEPT_SECONDS = 24 * 3_600

_KEYS = ["documents", "documents:order"]
_SHARE = """
if redis.call('HSETNX', KEYS[1], ARGV[1], ARGV[2]) == 1
    and redis.call('RPUSH', KEYS[2], ARGV[1]) > tonumber(ARGV[3]) then
    redis.call('HDEL', KEYS[1], redis.call('LPOP', KEYS[2]))
end
for _, key in ipairs(KEYS) do redis.call('EXPIRE', key, ARGV[4]) end
"""


async def share(store: Store, digest: str, text: str) -> None:
    """Never fails: a client whose hash is unknown sends the text again."""
    if len(text.encode()) <= _LARGEST_BYTES:
        with suppress(ApiError):
            await store.run(_SHARE, _KEYS, digest, text, MOST_DOCUMENTS, _KEPT_SECONDS)


async def find(store: Store, digest: str) -> str | None:
    with suppress(ApiError):
        text: str | None = await store.run(
            "return redis.call('HGET', KEYS[1], ARGV[1])", _KEYS, digest
        )
        return text
    return None
