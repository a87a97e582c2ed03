"""What the first worker of `moim serve` does before it serves."""

import asyncio
import socket

from core.errors import SetupError
from core.settings import Settings
from datasources.embedded.servers import Use
from gateway import explorer
from gateway.listener import listen, url_of
from gateway.operations.manifests import TrustedDocuments
from gateway.policy.startup import load_api
from gateway.ready import ready_settings


def check(settings: Settings) -> None:
    """Finds the mistakes that need no database, so that they leave no data folder behind."""
    areas = settings.loaded_areas()
    load_api(areas)
    if settings.demo and areas.served != areas.installed:
        raise SetupError("the demo needs every area; unset MOIM_AREAS")
    if areas.extra:
        from gateway.jobs import jobs_of

        jobs_of(areas)  # The job runner would fail on the same mistake at each restart.
    TrustedDocuments(settings.trusted_documents)  # A bad manifest stops it here, in one line.


def prepare(settings: Settings, listener: socket.socket) -> list[str]:
    """Migrates, and opens the port. Needs both URLs, and returns the lines to print."""
    with ready_settings(settings, Use.SERVE):
        url = url_of(listener)
        banner = [f"Moim is serving {url}"]
        if settings.demo:
            from gateway.demo.setup import prepare_demo

            banner += asyncio.run(prepare_demo(settings, url))
        if settings.explorer:
            banner += asyncio.run(explorer.banner(settings, url))
    # Listening comes last, so that a port that answers means a server that is ready.
    listen(listener, settings.host, settings.port)
    return banner
