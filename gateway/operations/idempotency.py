"""Makes a retried mutation return its first result instead of running again."""

from typing import Any

import orjson

from core.errors import Reason, bad_input
from datasources import receipts
from gateway.operations.documents import Operation
from gateway.operations.receipt_texts import in_language, with_reasons
from resolvers.context import Context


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
        caller = (f"{viewer.user_id} {viewer.scope_id}",) if viewer.user_id else given
        self._slot = ctx.services.keys.digest("idempotency", key, *caller)
        self._keys = ctx.services.keys.derive("idempotency", key, self._slot, *given)
        self._fingerprint = self._keys.digest("fingerprint")
        self._language = request.language

    async def first_result(self, ctx: Context, field: int) -> Any:
        """The stored result, or None. Twins of this request wait until the transaction ends."""
        kept = await receipts.claim(ctx.db, self._slot, ctx.now)
        if any(receipt.fingerprint != self._fingerprint for receipt in kept):
            raise bad_input(
                Reason("IDEMPOTENCY_KEY_REUSED", "This idempotency key was used with other input.")
            )
        for receipt in kept:
            if receipt.field == field:
                stored = orjson.loads(self._keys.open(str(field), receipt.sealed_result) or b"")
                return in_language(stored, self._language)
        return None

    async def keep(self, ctx: Context, field: int, result: Any) -> None:
        sealed = self._keys.seal(str(field), orjson.dumps(with_reasons(result)))
        receipt = receipts.Receipt(field, self._fingerprint, sealed)
        await receipts.keep(ctx.db, self._slot, receipt, ctx.now)
