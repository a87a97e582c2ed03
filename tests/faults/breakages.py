"""Deliberate faults in the product's code, to show that each check can fail."""

import asyncio
import multiprocessing
import time
from contextlib import suppress

from tests.support import forking

_kept = []


def _late_outbox():
    """Writes a review's event a moment after its transaction, where a crash loses it."""
    from datasources import outbox
    from datasources.places.events import ReviewPosted

    append = outbox.append

    async def append_later(db, stream_id, event, *more):
        if not isinstance(event, ReviewPosted):
            return await append(db, stream_id, event, *more)

        async def write():
            await asyncio.sleep(2)
            with suppress(Exception):
                await append(db._database, stream_id, event, *more)

        async def after_commit():
            _kept.append(asyncio.create_task(write()))

        db.after_commit.append(after_commit)
        return 0

    outbox.append = append_later


def _no_receipts():
    """Forgets idempotency keys."""
    from datasources import receipts

    async def keep(*_):
        pass

    receipts.keep = keep


def _swapped_events():
    """Sends the first two events of a batch the wrong way round."""
    from gateway.streams.reader import Reader

    push = Reader.push

    def swapped(reader, results):
        push(reader, [*results[1::-1], *results[2:]] if len(results) > 2 else results)

    Reader.push = swapped


def _late_rights():
    """Finds a lost right two seconds late."""
    from gateway.streams import durable
    from permissions.viewer import SIGNED_OUT

    check_rights, since = durable.check_rights, {}

    async def late(*given):
        rights, now = await check_rights(*given), time.monotonic()
        for reader in [r for r in rights.lost if now - since.setdefault(r, now) <= 2]:
            del rights.lost[reader]
            rights.viewers.setdefault(reader, SIGNED_OUT)
        return rights

    durable.check_rights = late


def _drifting_stats():
    """Leaves a review's old tier in its place's stats."""
    from datasources.places import stats

    adjust = stats.adjust
    stats.adjust = lambda *given, removed=None, **more: adjust(*given, **more)


def _kept_seats():
    """Never gives up the seat of a reader who has gone."""
    from datasources.presence import Presence

    async def leave(*_):
        pass

    Presence.leave = leave


def _kept_memory():
    """Holds on to a megabyte for each event written, up to a bound."""
    from datasources.bus import Bus

    wake = Bus.wake

    async def hoarding(bus, topic):
        if len(_kept) < 250:
            _kept.append(b"x" * 1_000_000)
        await wake(bus, topic)

    Bus.wake = hoarding


def _open_guessing():
    """Lets guesses through while Redis is down."""
    from datasources.rates import Rates

    spend_all = Rates.spend_all

    async def allowing(*given, **more):
        return [None for _ in await spend_all(*given, **more)]

    Rates.spend_all = allowing


def _failing_sweep():
    """Logs an error from the background."""
    from gateway.streams.hub import Hub

    sweep = Hub._sweep

    async def failing(hub, watches):
        await sweep(hub, watches)
        assert not watches

    Hub._sweep = failing


def _kept_connections():
    """Keeps the connections to a primary that has turned read-only."""
    from datasources.watchdog import Watchdog

    async def watch(*_):
        pass

    Watchdog.watch, Watchdog.retire_all = watch, lambda _: None


BREAKAGES = {
    "outbox": (_late_outbox, "events"),
    "receipts": (_no_receipts, "writes"),
    "order": (_swapped_events, "order"),
    "rights": (_late_rights, "rights"),
    "stats": (_drifting_stats, "stats"),
    "seats": (_kept_seats, "connections"),
    "memory": (_kept_memory, "memory"),
    "guessing": (_open_guessing, "outages"),
    "watchdog": (_kept_connections, "recovery"),
    "sweep": (_failing_sweep, "errors"),
}
"""Each with the check that must catch it."""


class Broken(forking.Forked):
    """The `moim` command, with these breakages in it."""

    def __init__(self, names, arguments, env, cwd, *, stdout, stderr):
        given = (names, arguments, env, cwd, (stdout.name, stderr.name))
        self._process = multiprocessing.get_context("forkserver").Process(target=_run, args=given)
        self._process.start()
        self.pid = self._process.pid
        self.terminate, self.kill = self._process.terminate, self._process.kill


def _run(names, *command):
    for name in names:
        BREAKAGES[name][0]()
    forking._run(*command)
