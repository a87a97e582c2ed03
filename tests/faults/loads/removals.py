"""Readers who come, and then lose their right to read in one of four ways."""

import asyncio
import math
from itertools import cycle
from typing import NamedTuple

from tests.faults.clients import Write
from tests.faults.loads.base import Load
from tests.faults.loads.stream import StreamLoad
from tests.faults.readers import Reader


class Removal(NamedTuple):
    stream: StreamLoad
    reader: Reader
    write: Write
    notice: tuple | None
    """The event by which other readers hear of it."""


class Removals(Load):
    pause = 0.3

    async def prepare(self):
        self.chat, self.reviews = self.world.chat, self.world.reviews
        self.removals = []
        self._staff = cycle(self.chat.staff)  # Each may kick only three times a minute.
        self._ways = cycle(
            [
                (self.chat, self._kick),
                (self.reviews, self._demote),
                (self.chat, self._sign_out),
                (self.chat, self._leave),
            ]
        )

    async def step(self):
        user, (stream, remove) = self.world.new_user(), next(self._ways)
        await stream.join(user)
        reader = await stream.reader(user)
        await asyncio.sleep(self.chance.uniform(0.5, 1.5))
        write, notice = await remove(user)
        if notice:
            stream.posted[notice] = write
        self.removals.append(Removal(stream, reader, write, notice))

    async def _kick(self, user):
        staff = next(self._staff)
        write = await self.clients.write(staff, "kickSpaceMember", memberId=user.member_id)
        return write, ("SpaceMemberLeft", user.member_id)

    async def _leave(self, user):
        write = await self.clients.write(user, "leaveSpace", spaceId=self.chat.id)
        return write, ("SpaceMemberLeft", user.member_id)

    async def _sign_out(self, user):
        # If the first answer is lost, the token that would fetch it again is gone.
        return await self.clients.write(user, "signOut", allow=["UNAUTHENTICATED"]), None

    async def _demote(self, user):
        owner = self.reviews.owner
        return await self.clients.write(owner, "demoteGuideMember", memberId=user.member_id), None

    async def finish(self):
        await self.world.comes_true(lambda: all(one.reader.refusal for one in self.removals))

    async def check(self):
        for stream, reader, write, notice in self.removals:
            ended = reader.refusal in ("FORBIDDEN", "UNAUTHENTICATED")
            self.findings.require("rights", ended, f"{reader.name} ended with {reader.refusal}")
            whole = stream.readers[0].events
            places = {event: place for place, event in enumerate(whole)}
            own = [event for event in reader.events if event[0] != "SpaceMemberKicked"]
            for event in own:
                late = places.get(event, 0) > places.get(notice, math.inf)
                late |= event in stream.posted and stream.posted[event].began > write.acknowledged
                self.findings.require("rights", not late, f"{reader.name} still got {event}")
            if known := [places[event] for event in own if event in places]:
                self.findings.same("events", reader.name, whole[min(known) : max(known) + 1], own)
            stream.check_order(reader)
