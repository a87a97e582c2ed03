"""A worker's live queries, and all that can wake them: commits, rights, the clock and presence."""

import asyncio
from collections.abc import Iterable
from itertools import count
from uuid import UUID

import structlog

from core.batching import Batcher
from core.errors import ApiError
from datasources.change_feed import ChangeFeed, News
from datasources.changes import VAGUE
from datasources.database import Outage
from datasources.presence import presence_topic
from datasources.reads import Reads
from datasources.services import Services
from gateway.live.query import PASSING, LiveQuery
from gateway.live.scheduler import Scheduler
from permissions.viewer import Viewer, identify_all

_POLL_SECONDS = 0.1
_POLLS_PER_SWEEP = 4
_POLLS_PER_ROLL_CALL = 20

log = structlog.get_logger()


class LiveHub:
    def __init__(self, services: Services) -> None:
        self.queries: dict[LiveQuery, None] = {}
        self.scheduler = Scheduler(services.settings, self._run)
        self._services = services
        self._feed = ChangeFeed(services.database)
        self._viewers: Batcher[bytes | None, Viewer] = Batcher(self._identify_all)
        self._wanted = asyncio.Event()
        self._following: asyncio.Future[Exception | None] | None = None
        """Done once the feed has been read, which must precede a query's first run."""
        self._missed: dict[LiveQuery, list[News]] = {}
        """What came while each was running, as only the run's end tells whether it matters."""
        self._postponed: set[LiveQuery] = set()
        """Those whose run failed for a reason that will pass."""
        self._stirred: set[str] = set()
        """The topics of the bus that had news since the last poll."""

    async def open(self, query: LiveQuery) -> None:
        """Its first result follows. The caller must `end` it."""
        while not (self._following and self._following.done()):
            if self._following is None:
                self._following = asyncio.get_running_loop().create_future()
                self._wanted.set()
            if error := await asyncio.shield(self._following):
                raise error
        self.queries[query] = None
        query.run_again = self.scheduler.wake
        self.scheduler.add(query)
        self.scheduler.wake(query)

    def drop(self, query: LiveQuery) -> None:
        del self.queries[query]
        self._postponed.discard(query)
        self.scheduler.remove(query)

    def hear(self, topic: str) -> None:
        if self.queries:
            self._stirred.add(topic)

    async def keep_watching(self) -> None:
        """Runs no statement while no live query is open."""
        try:
            while True:
                await self._wanted.wait()
                assert self._following
                try:
                    await self._feed.poll()
                except Exception as error:
                    self._following.set_result(error)
                else:
                    self._following.set_result(None)
                    await self._watch()
                self._following = None
                self._wanted.clear()
        finally:
            await self.scheduler.aclose()

    async def _watch(self) -> None:
        # Redis may be slow to answer, and commits must not wait for it.
        presence = asyncio.create_task(self._watch_presence())
        try:
            for turn in count(1):
                await asyncio.sleep(_POLL_SECONDS)
                if not self.queries:
                    return
                try:
                    self._spread(await self._feed.poll())
                    if turn % _POLLS_PER_SWEEP == 0:
                        await self._sweep()
                except Outage:
                    continue  # The feed's position has not moved, so nothing is missed.
                except Exception:
                    log.exception("the watch for live queries failed")
        finally:
            presence.cancel()

    def _spread(self, news: News) -> None:
        if news.changes or news.incomplete:
            for query in self.queries:
                if query in self._missed:
                    self._missed[query].append(news)
                else:
                    self._weigh(query, news)

    def _weigh(self, query: LiveQuery, news: News) -> None:
        if (footprint := query.footprint) is None:
            return
        felt = [change for change in news.changes.items() if footprint.may_feel(change[0])]
        if news.incomplete or any(footprint.is_near(*change) for change in felt):
            self.scheduler.wake(query)
        elif felt:
            vague = not footprint.has_every_key or any(VAGUE in keys for _, keys in felt)
            self.scheduler.recheck(query, remote=query.about_entities and not vague)

    async def _sweep(self) -> None:
        """Finds what changes with the clock, and who is no longer what they were."""
        credentials = list({query.credential for query in self.queries})
        viewers = dict(zip(credentials, await self._identify_all(credentials), strict=True))
        now, postponed, self._postponed = self._services.clock.now(), self._postponed, set()
        for query in postponed:
            self.scheduler.wake(query)
        for query in list(self.queries):
            viewer, footprint = viewers.get(query.credential), query.footprint
            if isinstance(viewer, ApiError):
                query.end(viewer)
            elif viewer is None or footprint is None or query in self._missed:
                continue
            elif viewer != footprint.viewer or footprint.has_expired(now):
                self.scheduler.wake(query)
            elif footprint.has_drifted(now):
                self.scheduler.recheck(query)

    async def _watch_presence(self) -> None:
        """A seat can lapse and Redis can drop a wake-up, so now and then every room is read."""
        for turn in count(1):
            await asyncio.sleep(_POLL_SECONDS)
            stirred, self._stirred = self._stirred, set()
            every = turn % _POLLS_PER_ROLL_CALL == 0
            if not (stirred or every):
                continue
            read = [(q, q.footprint.rooms) for q in self.queries if q.footprint]
            rooms = {room for _, seen in read for room in seen}
            people = await self._people(r for r in rooms if every or presence_topic(r) in stirred)
            for query, seen in read if people else ():
                if any(people.get(room, were) != were for room, were in seen.items()):
                    self.scheduler.wake(query)

    async def _people(self, rooms: Iterable[UUID]) -> dict[UUID, frozenset[UUID] | None]:
        found: dict[UUID, frozenset[UUID] | None] = {}
        for room in rooms:
            try:
                found[room] = await self._services.presence.people(room)
            except ApiError:
                found[room] = None
        return found

    async def _run(self, query: LiveQuery) -> bool:
        self._missed[query] = []
        try:
            return await query.run(await self._viewers.load(query.credential))
        except ApiError as error:
            # A reader who has a result keeps it until the trouble has passed.
            if error.code not in PASSING or query.footprint is None:
                query.end(error)
            elif not query.ended:
                self._postponed.add(query)
        except Exception as error:
            query.end(error)
        finally:
            for news in self._missed.pop(query):
                self._weigh(query, news)
        return True

    async def _identify_all(self, credentials: list[bytes | None]) -> list[Viewer | ApiError]:
        return await identify_all(Reads(self._services.database, self._services.clock), credentials)
