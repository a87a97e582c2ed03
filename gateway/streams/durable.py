"""Moves readers along one stream of the outbox."""

import dataclasses
from collections import defaultdict
from collections.abc import Sequence
from uuid import UUID

from core.errors import ApiError, Code, forbidden
from datasources import outbox
from datasources.outbox import Event
from datasources.reads import Reads
from datasources.services import Services
from gateway.observing.meters import LAG, Meters
from gateway.streams.reader import Reader
from gateway.streams.rendering import Delivery, render
from gateway.streams.rights import lost_rights
from resolvers.feeds import Durable, event_position

_PAGE = 100


def cursor_expired() -> ApiError:
    message = "Events after this cursor are no longer kept. Query again and use `eventCursor`."
    return ApiError(Code.CURSOR_EXPIRED, message)


async def place(services: Services, reader: Reader, feed: Durable) -> None:
    """Puts a new reader at its cursor, or at the stream's end."""
    (span,) = await outbox.spans(services.database, [feed.stream_id])
    reader.position = reader.opened_at = span.head
    if feed.after is not None:
        reader.position = event_position(services.keys, feed.stream_id, feed.after)
        if not span.pruned_through <= reader.position <= span.head:
            raise cursor_expired()
        reader.live = reader.position == span.head


async def advance(services: Services, stream_id: UUID, readers: Sequence[Reader]) -> bool:
    """Delivers one page of events. Returns whether more may be waiting."""
    db, settings = services.database, services.settings
    # A page for one reader costs no more than one query may.
    limit = max(1, min(_PAGE, settings.max_cost // max(r.operation.cost for r in readers)))
    start = min(reader.position for reader in readers)
    events = await outbox.read(db, stream_id, start, limit)
    if not events:  # As when someone has just subscribed. Only the sweep's findings are left.
        readers = [reader for reader in readers if reader.unchecked]
    # Rights are read after the events, so nobody gets one committed after their right ended.
    reads = Reads(db, services.clock)
    lost = await lost_rights(reads, readers)
    farewells = await _farewells(services, stream_id, lost)
    # The removal may have committed after the first read, and other events just before it.
    positions = {reader: reader.position for reader in farewells}
    earlier = {at: await outbox.read(db, stream_id, at, _PAGE) for at in set(positions.values())}
    deliveries: list[Delivery] = []
    endings = dict(lost)
    for reader in readers:
        if farewell := farewells.get(reader):
            until = farewell.envelope.position
            due = [one for one in earlier[positions[reader]] if one.envelope.position < until]
            due.append(farewell)
        elif reader in lost:
            continue
        elif events and events[0].envelope.position > reader.position + 1:
            endings[reader] = cursor_expired()
            continue
        else:
            due = events
        own, final = _share(reader, due)
        viewer = dataclasses.replace(reader.viewer, parting=True) if final else reader.viewer
        deliveries += [Delivery(reader, viewer, event) for event in own]
        if final:
            endings.setdefault(reader, forbidden("You were removed."))

    results: dict[Reader, list[bytes]] = defaultdict(list)
    for (reader, _, event), result in zip(
        deliveries, await render(services, reads, deliveries), strict=True
    ):
        # A replay and the live round can overlap for a moment.
        if result is not None and event.envelope.position > reader.position:
            results[reader].append(result)
    for reader in readers:
        reader.push(results[reader])
        if events:
            reader.position = max(reader.position, events[-1].envelope.position)
        if reader in endings:
            reader.end(endings[reader])
    if events and readers[0].live:  # A replay is late by its reader's choice.
        meters, now = services.part(Meters), services.clock.now()
        for event in events:
            meters.observe(LAG, max(0, (now - event.envelope.created_at).total_seconds()))
    return len(events) == limit


def _share(reader: Reader, events: Sequence[Event]) -> tuple[list[Event], bool]:
    """The events addressed to the reader, and whether the last of them ends its stream."""
    user_id = reader.viewer.user_id
    own = []
    for event in events:
        envelope = event.envelope
        addressed = envelope.audience is None or user_id in envelope.audience
        if envelope.position <= reader.position or not addressed:
            continue
        if user_id not in envelope.last_for:
            own.append(event)
        elif envelope.position > reader.opened_at:
            return [*own, event], True
        # Otherwise it is a removal that they have come back from.
    return own, False


async def _farewells(
    services: Services, stream_id: UUID, lost: dict[Reader, ApiError]
) -> dict[Reader, Event]:
    """The notice of each removal, for readers whose token still holds."""
    removed = {
        reader: reader.viewer.user_id
        for reader, error in lost.items()
        if reader.viewer.user_id and error.code is not Code.UNAUTHENTICATED
    }
    if not removed:
        return {}
    after = min(reader.opened_at for reader in removed)
    notices = await outbox.farewells(services.database, stream_id, after, list(removed.values()))
    found: dict[Reader, Event] = {}
    for notice in notices:
        envelope = notice.envelope
        for reader, user_id in removed.items():
            if user_id in envelope.last_for and envelope.position > reader.opened_at:
                found.setdefault(reader, notice)
    return found
