"""Delivers what lives in Redis alone: notes, and watched states."""

from collections.abc import Callable, Sequence
from typing import Any

from core.errors import ApiError
from datasources.reads import Reads
from datasources.services import Services
from gateway.streams.reader import Reader
from gateway.streams.rendering import Delivery, render
from gateway.streams.rights import check_rights
from gateway.streams.roster import Roster
from resolvers.feeds import Notes, Watch


async def pass_notes(
    services: Services, feed: Notes, readers: Sequence[Reader], notes: Sequence[str], roster: Roster
) -> None:
    events = [feed.parse(note) for note in notes]
    if events:
        await _deliver(services, readers, roster, lambda reader: events)


async def report_changes(
    services: Services, feed: Watch, readers: Sequence[Reader], roster: Roster
) -> None:
    try:
        state = await feed.load()
    except ApiError as error:
        for reader in readers:
            if reader.state is None:
                reader.end(error)
        return
    if behind := [reader for reader in readers if reader.state != state]:
        # Readers who were told of the same state get the same event, and so can share its result.
        told = {id(reader.state): reader.state for reader in behind}
        changes = {key: [feed.change(old, state)] for key, old in told.items()}
        await _deliver(services, behind, roster, lambda reader: changes[id(reader.state)])
        for reader in behind:
            reader.state = state


async def _deliver(
    services: Services,
    readers: Sequence[Reader],
    roster: Roster,
    events_for: Callable[[Reader], Sequence[Any]],
) -> None:
    reads = Reads(services.database, services.clock)
    viewers, lost, crowd = await check_rights(reads, readers, roster)
    for reader, error in lost.items():
        reader.end(error)
    deliveries = [Delivery(r, viewers[r], events_for(r)) for r in readers if not r.ended]
    await render(services, reads, deliveries, crowd)
    for delivery in deliveries:
        for result in delivery.rendered():
            delivery.reader.push([result])
