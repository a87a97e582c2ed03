"""Makes a retried mutation return its first result instead of running again."""

import asyncio
import math
from collections.abc import Awaitable, Callable
from typing import Any, TypeVar

import orjson

from core.errors import ApiError, Code, Reason, bad_input, unavailable
from core.keyed_lock import KeyedLock
from datasources import receipts
from datasources.rates import Rate
from datasources.services import Services
from datasources.transactions import Superseded, Transaction
from gateway.operations.documents import Operation
from gateway.operations.receipt_texts import in_language, with_reasons
from resolvers.accounts import renewal
from resolvers.context import Context

T = TypeVar("T")

_UNIT_BYTES = 8_192
"""A caller's larger results are counted in these units. Smaller ones cost no trip to Redis."""
_PENDING_MS = 30_000
_POLL_SECONDS = 0.05

_STILL_RUNNING = Reason(
    "FIRST_TRY_RUNNING", "The first request with this idempotency key is still running. Try again."
)
_NOT_KEPT = Reason(
    "RESULT_NOT_KEPT",
    "This was done already, but its result was too large to keep. Query for what you need.",
)


def not_kept() -> ApiError:
    """What a retry gets in place of such a result."""
    return ApiError(Code.QUERY_TOO_COMPLEX, _NOT_KEPT, committed=True)


class _Pending(Exception):
    """A twin has committed its effect, and is working out the result."""


def _twins(services: Services) -> KeyedLock:
    return KeyedLock()


def _renews(operation: Operation) -> bool:
    roots = (step.binding.root for step in operation.root_steps() if step.binding)
    return any(root and root.call is renewal.renew for root in roots)


class Idempotency:
    """The receipts of one keyed request, one for each root field.

    Only keyed hashes of the key and the input are stored. A result is sealed with both,
    so the database alone cannot open it.
    """

    def __init__(self, ctx: Context, operation: Operation, key: str) -> None:
        request, viewer = operation.request, ctx.viewer
        # A variable that is left out is other input than one that is null.
        used = {k: v for k, v in request.variables.items() if k in operation.variables.sources}
        name = operation.node.name.value if operation.node.name else ""
        given = (request.query, name, orjson.dumps(used, option=orjson.OPT_SORT_KEYS))
        # Signed out, only knowing both the key and the input shows that it is the same caller.
        caller: tuple[str | bytes, ...]
        caller = (f"{viewer.user_id} {viewer.scope_id}",) if viewer.user_id else given
        if _renews(operation):  # Its result is a token, which no other sign-in may be given.
            caller = (*caller, str(viewer.token_id))
        self._slot = ctx.services.keys.digest("idempotency", key, *caller)
        self._keys = ctx.services.keys.derive("idempotency", key, self._slot, *given)
        self._fingerprint = self._keys.digest("fingerprint")
        self._language = request.language
        self._services = ctx.services
        self._caller = str(ctx.caller)

    async def once(self, attempt: Callable[[], Awaitable[T]]) -> T:
        """Repeats `attempt` for as long as a twin comes between. Twins wait with no connection."""
        now = asyncio.get_running_loop().time
        deadline = now() + self._services.settings.statement_timeout_ms / 1000
        try:
            async with self._services.part(_twins).take(self._slot, deadline):
                while True:
                    try:
                        return await attempt()
                    except Superseded:
                        continue
                    except _Pending:
                        if now() >= deadline:
                            raise TimeoutError from None
                        await asyncio.sleep(_POLL_SECONDS)
        except TimeoutError:
            raise unavailable(_STILL_RUNNING, retryAfter=1) from None

    async def first_result(self, ctx: Context, field: int) -> Any:
        """The stored result, or None. Twins of this request wait until the transaction ends."""
        assert isinstance(ctx.db, Transaction)
        kept = await receipts.claim(ctx.db, self._slot, ctx.now)
        if any(receipt.fingerprint != self._fingerprint for receipt in kept):
            raise bad_input(
                Reason("IDEMPOTENCY_KEY_REUSED", "This idempotency key was used with other input.")
            )
        for receipt in kept:
            if receipt.field == field:
                stored = orjson.loads(self._keys.open(str(field), receipt.sealed_result) or b"")
                if stored[3:] and self._services.clock.millis() < stored[3]:
                    raise _Pending
                return in_language(stored, self._language)
        return None

    async def has_room_for(self, result: Any) -> bool:
        """If so, the result counts towards what its caller may have stored in an hour."""
        settings, size = self._services.settings, len(orjson.dumps(result))
        if size > settings.max_receipt_bytes:
            return False
        if size <= _UNIT_BYTES:
            return True
        rate = Rate("receipts", math.ceil(settings.receipt_bytes_per_hour / _UNIT_BYTES), 3_600)
        units = [self._caller] * math.ceil(size / _UNIT_BYTES)
        return not any(await self._services.rates.spend_all(rate, units))

    async def keep(self, ctx: Context, field: int, result: Any, *, pending: bool = False) -> None:
        """A `pending` result is about to be replaced. It counts only if that never happens."""
        stored = with_reasons(result)
        if pending:
            stored.append(self._services.clock.millis() + _PENDING_MS)
        sealed = self._keys.seal(str(field), orjson.dumps(stored))
        receipt = receipts.Receipt(field, self._fingerprint, sealed)
        await receipts.keep(ctx.db, self._slot, receipt, ctx.now)
