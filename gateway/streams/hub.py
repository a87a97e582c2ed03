"""A worker's subscriptions, grouped by topic and lane so that each round is one batch."""

import asyncio
from collections.abc import AsyncIterator, Coroutine
from contextlib import asynccontextmanager
from itertools import count
from typing import Any

import structlog
from graphql import GraphQLError

from core.errors import Code, Reason
from core.tasks import stop_all
from datasources import outbox
from datasources.database import Outage
from datasources.reads import Reads
from datasources.services import Services
from gateway.live.hub import LiveHub
from gateway.live.query import LiveQuery
from gateway.operations.documents import Operation
from gateway.operations.errors import Refusal
from gateway.policy.roots import call_root
from gateway.streams import durable, ephemeral
from gateway.streams.lanes import Lane, Topic
from gateway.streams.pacing import Pacer
from gateway.streams.reader import Reader
from gateway.streams.rights import check_rights, is_crowd
from gateway.streams.roster import Roster
from resolvers.context import Context
from resolvers.feeds import Durable, Notes, Watch

_SWEEP_SECONDS = 0.2
_SWEEPS_PER_WATCH = 10
# Events are delivered between one such batch and the next.
_SWEPT_AT_ONCE = 200

log = structlog.get_logger()

Subscriber = Reader | LiveQuery


class Hub:
    def __init__(self, services: Services) -> None:
        self._services = services
        self._topics: dict[str, Topic] = {}
        self._pacer = Pacer(services.fairness)
        self._tasks: set[asyncio.Task[None]] = set()
        self.live = LiveHub(services)
        services.bus.listener = self._hear

    @asynccontextmanager
    async def running(self) -> AsyncIterator["Hub"]:
        services = self._services
        loops = [services.bus.listen(), services.presence.keep_renewing(), self._keep_sweeping()]
        tasks = [asyncio.create_task(loop) for loop in (*loops, self.live.keep_watching())]
        try:
            yield self
        finally:
            self.dismiss()
            await stop_all(tasks)
            await asyncio.gather(*self._tasks, return_exceptions=True)

    def size(self) -> int:
        return len(self.live.queries) + sum(len(topic.readers) for topic in self._topics.values())

    def dismiss(self) -> None:
        readers: list[Subscriber] = [*self._readers(), *self.live.queries]
        for reader in readers:
            reader.resume(Reason("SERVER_STOPPING", "The server is stopping."))

    async def open(self, operation: Operation, ctx: Context) -> Reader:
        """Once this returns, no later event is missed. The caller must `end` the reader."""
        (step,) = operation.root_steps()
        binding = step.binding
        assert binding
        try:
            arguments = operation.arguments(step)
        except GraphQLError as error:
            raise Refusal(Code.BAD_USER_INPUT, [error]) from None
        feed, subject = await call_root(ctx, binding, arguments)
        reader = Reader(operation, ctx, binding, step, feed, subject)
        if isinstance(feed, Durable):
            await durable.place(self._services, reader, feed)
            if feed.attend:
                await reader.held.enter_async_context(feed.attend())
        reader.on_end = self._drop
        topic = self._topics.setdefault(feed.topic, Topic(feed))
        topic.add(reader)
        if reader.live:
            self._wake(topic.readers[reader])
        return reader

    async def open_live(self, query: LiveQuery) -> LiveQuery:
        await self.live.open(query)
        query.on_end = self._drop_live
        return query

    async def next_result(self, reader: Subscriber) -> bytes | None:
        """None once the reader was ended without an error. Raises the error otherwise."""
        # A replay goes at its reader's own pace, in rounds apart from those of live readers.
        if isinstance(reader, Reader) and reader.wants_page:
            lane = self._topics[reader.feed.topic].readers[reader]
            lane.replays.add(reader)
            if not lane.replays.running:
                lane.replays.running = True
                self._start(self._replay(lane))
        return await reader.take()

    async def _replay(self, lane: Lane) -> None:
        feed, replays = lane.feed, lane.replays
        assert isinstance(feed, Durable)
        while readers := replays.next_round(self._services):
            try:
                await self._pacer.run(lane, readers, self._replay_page(lane, feed, readers))
            except Outage:
                for reader in readers:
                    reader.resume(Reason("DATABASE_UNAVAILABLE", "The database was not available."))
            except Exception as error:
                for reader in readers:
                    reader.end(error)
            for reader in readers:
                if reader.wants_page:  # As when the page held nothing for them.
                    replays.add(reader)
        replays.running = False

    async def _replay_page(self, lane: Lane, feed: Durable, readers: list[Reader]) -> None:
        if not await durable.advance(self._services, feed.stream_id, readers, Roster()):
            self._wake(lane)

    def _hear(self, name: str, note: str = "") -> None:
        self.live.hear(name)
        if topic := self._topics.get(name):
            for lane in topic.lanes.values():
                if note:
                    lane.notes.append(note)
                self._wake(lane)

    def _wake(self, lane: Lane) -> None:
        lane.due = True
        if not lane.running:
            lane.running = True
            self._start(self._pump(lane))

    async def _pump(self, lane: Lane) -> None:
        name = lane.feed.topic
        try:
            while lane.due:
                lane.due = False
                if readers := [reader for reader in lane.readers if reader.live]:
                    await self._pacer.run(lane, readers, self._round(lane, readers))
                    if lane.key is None and lane.readers and self._topics[name].move_heavy(lane):
                        self._hear(name)
        finally:
            lane.running = False

    async def _round(self, lane: Lane, readers: list[Reader]) -> None:
        feed = lane.feed
        try:
            if isinstance(feed, Durable):
                if await durable.advance(self._services, feed.stream_id, readers, lane.roster):
                    lane.due = True
            elif isinstance(feed, Notes):
                notes = list(lane.notes)
                lane.notes.clear()
                await ephemeral.pass_notes(self._services, feed, readers, notes, lane.roster)
            else:
                await ephemeral.report_changes(self._services, feed, readers, lane.roster)
        except Outage:
            pass  # No position moved, and the next sweep finds the readers behind.
        except Exception as error:
            for reader in readers:
                reader.end(error)

    async def _keep_sweeping(self) -> None:
        for turn in count():
            await asyncio.sleep(_SWEEP_SECONDS)
            try:
                await self._sweep(watches=turn % _SWEEPS_PER_WATCH == 0)
            except Outage:
                continue
            except Exception:
                log.exception("the sweep of streams failed")

    async def _sweep(self, watches: bool) -> None:
        """Finds what no note announces: lost rights, wake-ups that Redis dropped, lapsed seats."""
        # An event's round has just done this for its readers.
        for lane in [lane for topic in self._topics.values() for lane in topic.lanes.values()]:
            live = [reader for reader in lane.readers if reader.live]
            if is_crowd(live) and any(reader.unchecked for reader in live):
                await self._check_rights(live, lane.roster)
        due = [reader for reader in self._readers() if reader.unchecked]
        for start in range(0, len(due), _SWEPT_AT_ONCE):
            await self._check_rights(due[start : start + _SWEPT_AT_ONCE], None)
        streams = {
            t.feed.stream_id: t for t in self._topics.values() if isinstance(t.feed, Durable)
        }
        spans = await outbox.spans(self._services.database, list(streams)) if streams else []
        for topic, span in zip(streams.values(), spans, strict=True):
            for reader in [r for r in topic.readers if r.position < span.pruned_through]:
                reader.end(durable.cursor_expired())
            for lane in topic.lanes.values():
                if any(reader.live and reader.position < span.head for reader in lane.readers):
                    self._wake(lane)
        self._pacer.forget_paid()
        for name, topic in self._topics.items():
            if watches and isinstance(topic.feed, Watch):
                self._hear(name)

    async def _check_rights(self, readers: list[Reader], roster: Roster | None) -> None:
        reads = Reads(self._services.database, self._services.clock)
        for reader, error in (await check_rights(reads, readers, roster)).lost.items():
            if isinstance(reader.feed, Durable):
                reader.live = True  # The next round sends the notice of removal, then ends it.
                self._hear(reader.feed.topic)
            else:
                reader.end(error)

    def _readers(self) -> list[Reader]:
        return [reader for topic in self._topics.values() for reader in topic.readers]

    def _drop(self, reader: Reader) -> None:
        topic = self._topics[reader.feed.topic]
        topic.remove(reader)
        if not topic.readers:
            del self._topics[reader.feed.topic]
        self._start(reader.held.aclose())

    def _drop_live(self, query: LiveQuery) -> None:
        self.live.drop(query)
        self._start(query.held.aclose())

    def _start(self, work: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
