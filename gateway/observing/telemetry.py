"""Spans for requests, operations, statements and jobs, sent over OTLP.

No span holds an address, a document, a variable or an error's message, as any of them can hold a
secret or private text. That rules out the stock ASGI instrumentation, which records the URL.
"""

import asyncio
import os
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from opentelemetry import context, trace
from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
from opentelemetry.sdk.resources import Resource
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor
from opentelemetry.trace import Span, SpanKind, StatusCode
from opentelemetry.trace.propagation.tracecontext import TraceContextTextMapPropagator
from starlette.datastructures import Headers
from starlette.types import Scope

from datasources.services import Services
from gateway.observing.request_ids import current_id

_METHODS = {"GET", "HEAD", "POST", "OPTIONS"}
_EXPORT_SECONDS = 5
_LONGEST_STATEMENT = 2_000


class Tracer:
    def __init__(self, services: Services) -> None:
        resource = Resource.create({"service.name": os.environ.get("OTEL_SERVICE_NAME") or "moim"})
        exporter = OTLPSpanExporter(services.settings.traces_url, timeout=_EXPORT_SECONDS)
        self._provider = TracerProvider(resource=resource, shutdown_on_exit=False)
        self._provider.add_span_processor(BatchSpanProcessor(exporter))
        self._tracer = self._provider.get_tracer("moim")
        services.database.span = self._statement

    async def aclose(self) -> None:
        await asyncio.to_thread(self._provider.shutdown)

    def begin_request(self, scope: Scope) -> Span:
        """The span stays current for the rest of the request's task."""
        parent = TraceContextTextMapPropagator().extract(Headers(scope=scope))
        attributes = {"http.request.method": _method(scope), "moim.request_id": current_id()}
        span = self._tracer.start_span(_method(scope), parent, SpanKind.SERVER, attributes)
        context.attach(trace.set_span_in_context(span, parent))
        return span

    def end_request(self, span: Span, scope: Scope, route: str, status: int) -> None:
        span.update_name(f"{_method(scope)} {route}".strip())
        span.set_attributes({"http.route": route, "http.response.status_code": status})
        if status >= 500:
            span.set_status(StatusCode.ERROR)
        span.end()

    def operation(self, kind: str, name: str, field: str) -> AbstractContextManager[Span]:
        attributes = {
            "graphql.operation.type": kind,
            "graphql.operation.name": name,
            "moim.request_id": current_id(),
        }
        return self._span(f"{kind} {field}", SpanKind.INTERNAL, attributes)

    def note_errors(self, codes: Iterable[str]) -> None:
        """Marks the operation that is running."""
        span = trace.get_current_span()
        span.set_attribute("moim.error_codes", sorted(map(str, codes)))
        if {"INTERNAL", "UNAVAILABLE"}.intersection(codes):
            span.set_status(StatusCode.ERROR)

    def job(self, name: str) -> AbstractContextManager[Span]:
        return self._span(f"job {name}", SpanKind.CONSUMER, {"moim.request_id": current_id()})

    def _statement(self, sql: str) -> AbstractContextManager[Any]:
        if not trace.get_current_span().is_recording():  # Such as the sweep of streams.
            return nullcontext()
        words = sql[:_LONGEST_STATEMENT].split()
        attributes = {"db.system.name": "postgresql", "db.query.text": " ".join(words)}
        return self._span(words[0].upper(), SpanKind.CLIENT, attributes)

    @contextmanager
    def _span(self, name: str, kind: SpanKind, attributes: dict[str, str]) -> Iterator[Span]:
        with self._tracer.start_as_current_span(
            name, None, kind, attributes, record_exception=False, set_status_on_exception=False
        ) as span:
            try:
                yield span
            except Exception as error:
                span.set_attribute("error.type", type(error).__name__)
                span.set_status(StatusCode.ERROR)
                raise


def _method(scope: Scope) -> str:
    return str(scope["method"]) if scope["method"] in _METHODS else "_OTHER"
