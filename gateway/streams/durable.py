"""Moves readers along one stream of the outbox."""

import asyncio
import dataclasses
from collections.abc import Mapping, Sequence
from operator import attrgetter
from uuid import UUID

from core.errors import ApiError, Code, Reason, forbidden, not_found
from datasources import outbox
from datasources.outbox import Event
from datasources.reads import Reads
from datasources.services import Services
from gateway.observing.meters import LAG, Meters
from gateway.streams.reader import Reader
from gateway.streams.rendering import Delivery, render
from gateway.streams.rights import Rights, check_rights
from gateway.streams.roster import Roster
from permissions.viewer import SIGNED_OUT
from resolvers.feeds import Durable, event_mark

_PAGE = 100
_POSITION = attrgetter("position")
_COST = attrgetter("operation.cost")
_LONGEST_PAGE = attrgetter("longest_page")


def cursor_expired() -> ApiError:
    message = Reason(
        "CURSOR_EXPIRED",
        "Events after this cursor are no longer kept. Query again and use `eventCursor`.",
    )
    return ApiError(Code.CURSOR_EXPIRED, message)


async def place(services: Services, reader: Reader, feed: Durable) -> None:
    """Puts a new reader at its cursor, or at the stream's end."""
    if feed.after is None:
        (span,) = await outbox.spans(services.database, [feed.stream_id])
        reader.position = reader.opened_at = span.head
        return
    mark = event_mark(services.keys, feed.stream_id, feed.after)
    if (head := await outbox.head_after(services.database, feed.stream_id, mark)) is None:
        raise cursor_expired()
    reader.position, reader.opened_at, reader.live = mark.position, head, mark.position == head


def page_size(services: Services, reader: Reader) -> int:
    """A page for one reader costs no more than one query may."""
    return max(
        1, min(_PAGE, reader.longest_page, services.settings.max_cost // reader.operation.cost)
    )


async def advance(
    services: Services, stream_id: UUID, readers: Sequence[Reader], roster: Roster
) -> bool:
    """Delivers the page of events after the reader who is furthest behind.

    Returns whether more are waiting. If not, readers who were replaying are now live.
    """
    db, replay = services.database, not readers[0].live
    limit = min(page_size(services, max(readers, key=_COST)), min(map(_LONGEST_PAGE, readers)))
    events = await outbox.read(db, stream_id, min(map(_POSITION, readers)), limit + 1)
    more = len(events) > limit
    del events[limit:]
    if not events and not replay:
        # As when someone has just subscribed. Only the sweep's findings are left.
        readers = [reader for reader in readers if reader.unchecked]
    # Rights are read after the events, so nobody gets one committed after their right ended.
    reads = Reads(db, services.clock)
    rights = await check_rights(reads, readers, roster)
    last_pages = await _last_pages(services, stream_id, rights.lost)
    deliveries, endings = _deliveries(readers, rights, events, last_pages)
    await render(services, reads, deliveries, rights.crowd)
    reached = events[-1].envelope.position if events else 0
    again = False
    for delivery in deliveries:
        if delivery.postponed:
            again = not replay  # A reader who replays asks again by itself.
            continue
        reader, own = delivery.reader, delivery.events
        # A replay and the live round can overlap for a moment.
        if own and own[0].envelope.position <= reader.position:
            delivery.events = [one for one in own if one.envelope.position > reader.position]
        reader.push(delivery.rendered())
        reader.position = max(reader.position, reached)
        reader.live |= not more
        if reader in endings:
            reader.end(endings[reader])
        if replay:
            # Live readers get a turn between one reader's page and the next reader's.
            await asyncio.sleep(0)
    if not replay:  # A replay is late by its reader's choice.
        meters, now = services.part(Meters), services.clock.now()
        for event in events:
            meters.observe(LAG, max(0, (now - event.envelope.created_at).total_seconds()))
    return more or again


def _deliveries(
    readers: Sequence[Reader],
    rights: Rights,
    events: list[Event],
    last_pages: Mapping[Reader, list[Event]],
) -> tuple[list[Delivery], dict[Reader, ApiError]]:
    """What each reader is due, and the reason for each whose stream ends after that."""
    viewers, lost, _ = rights
    deliveries, endings = [], dict(lost)
    start = events[0].envelope.position - 1 if events else 0
    public = all(one.envelope.audience is None and not one.envelope.last_for for one in events)
    for reader in readers:
        viewer, final = viewers.get(reader, SIGNED_OUT), False
        if reader in lost:
            own, final = _share(reader, last_pages.get(reader, ()))
        elif reader.position < start:
            own, endings[reader] = [], cursor_expired()
        elif public and reader.position == start:
            own = events
        else:
            own, final = _share(reader, events)
        if final:
            viewer = dataclasses.replace(viewer, parting=True)
            if own[-1].ends_group:
                endings[reader] = not_found()
            endings.setdefault(reader, forbidden(Reason("REMOVED_FROM_GROUP", "You were removed.")))
        deliveries.append(Delivery(reader, viewer, own))
    return deliveries, endings


def _share(reader: Reader, events: Sequence[Event]) -> tuple[list[Event], bool]:
    """The events addressed to the reader, and whether the last of them ends its stream."""
    user_id = reader.user_id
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


async def _last_pages(
    services: Services, stream_id: UUID, lost: dict[Reader, ApiError]
) -> dict[Reader, list[Event]]:
    """For each reader who was removed: a page of the events before the notice, and the notice.

    They are read again, as the removal may have committed after the round's first read.
    """
    farewells = await _farewells(services, stream_id, lost)
    pages: dict[Reader, list[Event]] = {}
    start: int | None = None
    for reader in sorted(farewells, key=_POSITION):
        if start is None or reader.position > start + _PAGE:
            # Two pages hold one for each reader who is at most a page ahead.
            start = reader.position
            events = await outbox.read(services.database, stream_id, start, 2 * _PAGE)
        notice = farewells[reader]
        last = min(reader.position + _PAGE, notice.envelope.position - 1)
        if lost[reader].code is Code.UNAUTHENTICATED:
            last = 0
        pages[reader] = [*(one for one in events if one.envelope.position <= last), notice]
    return pages


async def _farewells(
    services: Services, stream_id: UUID, lost: dict[Reader, ApiError]
) -> dict[Reader, Event]:
    """The notice of each removal. One whose token has ended learns only that the group has."""
    removed = {reader: reader.user_id for reader in lost if reader.user_id}
    if not removed:
        return {}
    after = min(reader.opened_at for reader in removed)
    notices = await outbox.farewells(services.database, stream_id, after, list(removed.values()))
    found: dict[Reader, Event] = {}
    for notice in notices:
        envelope = notice.envelope
        for reader, user_id in removed.items():
            told = notice.ends_group or lost[reader].code is not Code.UNAUTHENTICATED
            if told and user_id in envelope.last_for and envelope.position > reader.opened_at:
                found.setdefault(reader, notice)
    return found
