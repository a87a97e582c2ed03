"""Traces as the rest of the gateway sees them. OpenTelemetry is loaded only when it is wanted."""

from typing import TYPE_CHECKING

from datasources.services import Services

if TYPE_CHECKING:
    from gateway.observing.telemetry import Tracer


def tracer_of(services: Services) -> "Tracer | None":
    if services.settings.traces_url is None:
        return None
    from gateway.observing.telemetry import Tracer

    return services.part(Tracer)
