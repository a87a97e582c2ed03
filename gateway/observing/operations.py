"""Times each operation, counts its errors, and logs and traces it when asked to."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from time import perf_counter
from typing import Any

import structlog

from core.errors import Code
from datasources.services import Services
from gateway.observing.meters import DENIALS, ERRORS, OPERATIONS, Meters
from gateway.observing.traces import tracer_of
from gateway.operations.documents import Operation
from gateway.operations.errors import Formatted

_DENIED = {Code.UNAUTHENTICATED, Code.FORBIDDEN, Code.MEMBERSHIP_REQUIRED, Code.PLAN_REQUIRED}
_NO_SPAN = nullcontext()

log = structlog.get_logger()


class Observer:
    def __init__(self, services: Services) -> None:
        self._meters = services.part(Meters)
        self._tracer = tracer_of(services)
        self._log_over_ms = services.settings.log_operations_over_ms

    def span(self, operation: Operation) -> AbstractContextManager[Any]:
        if self._tracer is None:
            return _NO_SPAN
        definition = operation.definition
        return self._tracer.operation(definition.kind, definition.name, definition.first_field)

    def ran(self, operation: Operation, started: float, errors: Sequence[Formatted] = ()) -> None:
        """`started` is a reading of `perf_counter`."""
        seconds = perf_counter() - started
        # An operation's name as a label would let clients make series without end.
        kind, field = operation.definition.kind, operation.definition.first_field
        self._meters.observe(OPERATIONS, seconds, kind, field)
        if errors:
            self.failed(errors, operation)
            if self._tracer:
                self._tracer.note_errors(_codes(errors))
        if self._log_over_ms is not None and seconds * 1000 >= self._log_over_ms:
            log.info(
                "operation",
                request_id=operation.request.id,
                kind=kind,
                name=operation.definition.name,
                field=field,
                ms=round(seconds * 1000, 1),
                cost=operation.cost,
                errors=sorted(_codes(errors)),
            )

    def failed(self, errors: Sequence[Formatted], operation: Operation | None) -> None:
        """Counts each code once, however many rows of a list it came from."""
        field = operation.definition.first_field if operation else ""
        for code in _codes(errors):
            self._meters.count(DENIALS if code in _DENIED else ERRORS, code, field)


def _codes(errors: Sequence[Formatted]) -> set[str]:
    return {str(error["extensions"]["code"]) for error in errors}
