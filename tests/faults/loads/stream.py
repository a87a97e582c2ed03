"""A load whose writes are events on one durable stream."""

import math

from tests.faults.loads.base import Load
from tests.faults.readers import HttpReader, SocketReader


class StreamLoad(Load):
    subscription: str

    def __init__(self, world):
        super().__init__(world)
        self.id = self.owner = None
        self.readers = []
        """Those who are there from the first event to the last."""
        self.posted = {}
        """The acknowledged write behind each event."""

    async def post(self, first=None):
        """Makes one event, and returns it as a reader notes it."""
        raise NotImplementedError

    async def reader(self, user, kind=SocketReader, subscription=None):
        cursor = (await self.clients.read(user, self.id, "eventCursor"))["eventCursor"]
        name = f"{user.name} on the {type(self).__name__.lower()} stream"
        reader = kind(name, user, subscription or self.subscription, {"id": self.id}, cursor)
        self.world.follow(reader)
        return reader

    async def add_readers(self, users):
        for number, user in enumerate(users):
            self.readers.append(await self.reader(user, SocketReader if number else HttpReader))

    async def delivered(self, event):
        return await self.world.comes_true(
            lambda: all(reader.refusal or event in reader.events for reader in self.readers)
        )

    async def finish(self):
        await self.delivered(await self.post())

    def check_readers(self):
        for reader in self.readers:
            problem = f"{reader.name} was ended with {reader.refusal}"
            self.findings.require("events", reader.refusal is None, problem)
            self.findings.same("events", reader.name, list(self.posted), reader.events)
            self.check_order(reader)

    def check_order(self, reader):
        """All see one order, in which nothing follows a write that began after it was done."""
        common = set(reader.events) & set(self.readers[0].events)
        own, first = ([e for e in r.events if e in common] for r in (reader, self.readers[0]))
        problem = f"{reader.name} and {self.readers[0].name} got different orders"
        self.findings.require("order", own == first, problem)
        latest = -math.inf
        for event in reader.events:
            if write := self.posted.get(event):
                problem = f"{reader.name} got {event} after a later write"
                self.findings.require("order", write.acknowledged > latest, problem)
                latest = max(latest, write.began)
