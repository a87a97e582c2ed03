"""People who claim a seat with a PIN, submit a reading with a photo, and write to an admin."""

from datetime import UTC, datetime, timedelta
from itertools import count

from tests.cohorts.helpers import REVIEW, new_phone
from tests.faults.clients import create_users
from tests.faults.loads.base import Load
from tests.faults.loads.files import Files
from tests.support.client import Client

_VISITOR = Client(None, None)
_PIN = "1234"


class Cohorts(Load):
    pause = 1.5

    async def prepare(self):
        (self.root,) = await create_users(self.world.cluster, 1, "--role", "super_admin")
        self.files, self.people, self._numbers = Files(self.world), [], count()
        first, last = (str(datetime.now(UTC).date() + timedelta(days)) for days in (-2, 20))
        given = {"name": "1기", "startDate": first, "endDate": last}
        made = await self.clients.do(self.root, "createCohort", "cohort { id accessCode }", **given)
        self.id, self._code = made["cohort"]["id"], made["cohort"]["accessCode"]
        self._admin, _ = await self._add(role="ADMIN")
        for server in self.world.cluster.servers:  # Each hashes and decodes before its baseline.
            await self.step(server)
        self._locked = await self._claim(None)
        for _ in range(5):
            wrong = self._login(self._locked.phone) | {"pin": "0000"}
            await self.clients.do(_VISITOR, "claimCohortSeat", allow=["SIGN_IN_FAILED"], **wrong)

    def _login(self, phone):
        return {"accessCode": self._code, "phone": phone, "pin": _PIN}

    async def _add(self, **more):
        given = {"cohortId": self.id, "name": f"P{next(self._numbers)}", "phone": new_phone()}
        made = await self.clients.do(
            self.root, "addParticipant", "participant { id }", **given, **more
        )
        return made["participant"]["id"], given["phone"]

    async def _claim(self, first):
        seat, phone = await self._add()
        claimed = await self.clients.do(
            _VISITOR, "claimCohortSeat", "session { token }", first=first, **self._login(phone)
        )
        person = Client(None, claimed["session"]["token"], seat, phone)
        person.phone = phone
        return person

    async def step(self, first=None):
        person = await self._claim(first)
        given = {"photoId": await self.files.upload(person, first), "review": REVIEW}
        made = await self.clients.do(
            person, "createReadingSubmission", "submission { id }", cohortId=self.id, **given
        )
        person.submission = (made["submission"]["id"], given["photoId"])
        given = {"receiverId": self._admin, "content": person.phone}
        sent = await self.clients.do(person, "sendDirectMessage", "message { id }", **given)
        person.message = (sent["message"]["id"], person.phone)
        self.people.append(person)

    async def check(self):
        path = [f'cohort(id: "{self.id}")', "submissions"]
        stored = await self.clients.nodes(self.root, path, "id photo { id url }")
        found = [(one["id"], one["photo"]["id"]) for one in stored]
        self.findings.same("writes", "readings", [one.submission for one in self.people], found)
        for one in stored:
            await self.files.check(one["photo"])
        select = "conversations(first: 5) { nodes { messages(first: 5) { nodes { id content } } } }"
        for person in self.people:
            talks = (await self.clients.read(person, person.id, select))["conversations"]["nodes"]
            found = [tuple(one.values()) for talk in talks for one in talk["messages"]["nodes"]]
            self.findings.same("writes", "direct messages", [person.message], found)

        async def right_pin(endpoint):
            login = self._login(self._locked.phone)
            result = await endpoint.visitor.attempt("claimCohortSeat", **login)
            return result.outcome != "UNAVAILABLE" and result

        # After a quarter of an hour the lockout ends by itself.
        if self.world.seconds_run() < 14 * 60:
            outcome = (await self.clients.retry(right_pin)).outcome
            self.findings.require("rights", outcome == "RATE_LIMITED", "a lockout was lost")
