"""Delivers what lives in Redis alone: notes, and watched states."""

from collections.abc import Callable, Sequence
from typing import Any

from core.errors import ApiError
from datasources.reads import Reads
from datasources.services import Services
from gateway.streams.reader import Reader
from gateway.streams.rendering import Delivery, render
from gateway.streams.rights import lost_rights
from resolvers.feeds import Notes, Watch


async def pass_notes(
    services: Services, feed: Notes, readers: Sequence[Reader], notes: Sequence[str]
) -> None:
    events = [feed.parse(note) for note in notes]
    if events:
        await _deliver(services, readers, lambda reader: events)


async def report_changes(services: Services, feed: Watch, readers: Sequence[Reader]) -> None:
    try:
        state = await feed.load()
    except ApiError as error:
        for reader in readers:
            if reader.state is None:
                reader.end(error)
        return
    if behind := [reader for reader in readers if reader.state != state]:
        await _deliver(services, behind, lambda reader: [feed.change(reader.state, state)])
        for reader in behind:
            reader.state = state


async def _deliver(
    services: Services, readers: Sequence[Reader], events_for: Callable[[Reader], Sequence[Any]]
) -> None:
    reads = Reads(services.database, services.clock)
    for reader, error in (await lost_rights(reads, readers)).items():
        reader.end(error)
    deliveries = [
        Delivery(reader, reader.viewer, event)
        for reader in readers
        if not reader.ended
        for event in events_for(reader)
    ]
    for delivery, result in zip(deliveries, await render(services, reads, deliveries), strict=True):
        if result is not None:
            delivery.reader.push([result])
