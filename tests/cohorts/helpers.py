"""Builds cohorts for tests."""

from datetime import timedelta
from itertools import count

from core.ids import key_of
from datasources.accounts.tables import USERS
from datasources.cohorts.tables import SEATS
from resolvers.accounts import tokens
from resolvers.cohorts import claims
from resolvers.context import as_operator
from tests.support.files import upload_image

REVIEW = "책장을 덮고 나서도 한참 동안 마지막 장면이 머릿속을 떠나지 않아서 다시 펼쳐 보았다."
_phones = count(1)


def new_phone():
    return f"010-7000-{next(_phones):04}"


def day(moim, offset=0):
    return str(moim.clock.today() + timedelta(offset))


def set_hour(moim, hour):
    moim.clock.moment = moim.clock.start_of(moim.clock.today()) + timedelta(hours=hour)


def ids(connection):
    return [node["id"] for node in connection["nodes"]]


async def node(client, id):
    """ "OK", or the code with which `node` is refused."""
    result = await client.send("query($id: ID!) { node(id: $id) { id } }", {"id": id})
    assert result.codes or result.value == {"id": id}
    return (result.codes or ["OK"])[0]


class Club:
    """A cohort. Its people are clients with a `seat` and a `phone`."""

    def __init__(self, moim, root, id, code):
        self.moim, self.root, self.id, self.code = moim, root, id, code

    @classmethod
    async def create(cls, moim, first=0, last=13, **more):
        root = await moim.user("Root", role="SUPER_ADMIN")
        dates = {"startDate": day(moim, first), "endDate": day(moim, last)}
        made = await root.do(
            "createCohort", "cohort { id accessCode }", name="1기", **dates, **more
        )
        return cls(moim, root, made["cohort"]["id"], made["cohort"]["accessCode"])

    async def add(self, name="Someone", role="PARTICIPANT"):
        """A free seat's id and phone."""
        given = {"cohortId": self.id, "name": name, "phone": new_phone(), "role": role}
        made = await self.root.do("addParticipant", "participant { id }", **given)
        return made["participant"]["id"], given["phone"]

    async def person(self, name="Someone", role="PARTICIPANT"):
        """Signed in directly, whatever their role, and with no PIN that works."""
        seat_id, phone = await self.add(name, role)
        async with as_operator(self.moim.services) as ctx:
            (seat,) = await SEATS.by_id(ctx.db, [key_of("Participant", seat_id)])
            seat = await claims.occupy(ctx, seat, "no hash")
            (guest,) = await USERS.by_id(ctx.db, [seat.guest_id])
            token = (await tokens.issue(ctx, guest, scope_id=seat.cohort_id)).token
        return self._client(token, seat_id, phone, guest.id)

    async def people(self, *names):
        return [await self.person(name) for name in names]

    async def try_claim(self, phone, pin="1234", **more):
        given = {"accessCode": self.code, "phone": phone, "pin": pin} | more
        select = "session { token expiresAt participant { id } }"
        return await self.moim.visitor.attempt("claimCohortSeat", select, **given)

    async def claim(self, phone, pin="1234", **more):
        result = await self.try_claim(phone, pin, **more)
        assert result.outcome == "OK", result
        session = result.value["session"]
        return self._client(session["token"], session["participant"]["id"], phone)

    async def link(self, account, name="Linked"):
        """Gives an account a new seat, whose PIN is 1234."""
        account.seat, account.phone = await self.add(name)
        await account.do("linkCohortSeat", accessCode=self.code, phone=account.phone, pin="1234")
        return account

    async def try_submit(self, who, select="id", **given):
        if not hasattr(who, "photo"):
            who.photo = await upload_image(who)
        given = {"cohortId": self.id, "photoId": who.photo, "review": REVIEW} | given
        return await who.attempt("createReadingSubmission", f"submission {{ {select} }}", **given)

    async def submit(self, who, **given):
        result = await self.try_submit(who, **given)
        assert result.outcome == "OK", result
        return result.value["submission"]["id"]

    async def write(self, sender, receiver, content="안녕하세요"):
        select = "message { id conversation { id } }"
        sent = await sender.do(
            "sendDirectMessage", select, receiverId=receiver.seat, content=content
        )
        return sent["message"]

    async def ask(self, who, select):
        return await who.send(
            f"query($id: ID!) {{ cohort(id: $id) {{ {select} }} }}", {"id": self.id}
        )

    async def read(self, who, select):
        result = await self.ask(who, select)
        assert "errors" not in result, result
        return result.value

    async def mine(self, who, select):
        return (await self.read(who, f"viewerParticipant {{ {select} }}"))["viewerParticipant"]

    async def logged(self, action, select="participant { id }"):
        found = await self.read(self.root, f"log(action: {action}) {{ nodes {{ {select} }} }}")
        return found["log"]["nodes"]

    async def watch(self, who, select, field="cohortEvents", after=None):
        query = f"""subscription($id: ID!, $after: String) {{
            {field}(cohortId: $id, after: $after) {{ __typename {select} }} }}"""
        return await who.subscribe(query, id=self.id, after=after)

    def _client(self, token, seat, phone, user_id=None):
        client = self.moim.client(token)
        client.seat, client.phone, client.user_id = seat, phone, user_id
        return client
